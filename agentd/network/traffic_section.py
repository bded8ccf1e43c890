"""The `traffic` section of a lab file, as written."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from agentd.config.settings import Capacity, Cost, Span, empty_as
from agentd.network.field_types import Names, Pair, Range
from agentd.network.limits import MAX_CALLS
from agentd.plugin.options import Duration, Rate, Settings, mistake


class FlowEntry(Settings):
    """Poisson arrivals with exponential holding times. A range is uniform."""

    sources: Names = Field(["any"], alias="from")
    """A node, a group, a list of them, or `any`."""
    destinations: Names = Field(["any"], alias="to")
    excluded: Names | None = Field(None, alias="except")
    """Nodes or groups that are left out of both `from` and `to`."""
    hot_spots: Annotated[list[Pair], Field(min_length=1)] | None = None
    """In place of `from` and `to`: pairs of nodes that call each other, one pair at a time."""
    turn: Span | None = None
    """For how long each pair of `hot_spots` is the active one."""
    rate: Rate | None = None
    """Of the whole flow. With `load` it is only a weight, and may be left out."""
    holding: Duration
    """The mean. 0s probes the network without loading it."""
    bandwidth: Range[Capacity]
    max_delay: Range[Duration] | None = None
    max_jitter: Range[Duration] | None = None
    max_cost: Range[Cost] | None = None
    start: Duration = 0
    stop: Span | None = None

    @model_validator(mode="after")
    def _starts_first(self) -> Self:
        if self.stop is not None and self.stop <= self.start:
            raise mistake("the flow stops before it starts; make `stop` later than `start`", "stop")
        return self

    @model_validator(mode="after")
    def _ends_given_once(self) -> Self:
        if self.hot_spots is None:
            if self.turn is not None:
                raise mistake("only `hot_spots` take turns; add them, like [[A, B], [C, D]], or remove it", "turn")
        elif self.model_fields_set & {"sources", "destinations", "excluded"}:
            raise mistake("these are the flow's ends; remove its `from`, `to` and `except`", "hot_spots")
        elif len(self.hot_spots) > 1 and self.turn is None:
            raise mistake("`turn` is missing; say how long each pair is active, like `turn: 10m`", "hot_spots")
        return self


class TrafficSection(Settings):
    calls: int | None = Field(None, ge=1, le=MAX_CALLS)
    """How many calls are counted."""
    duration: Span | None = None
    """In place of `calls`: for how long after the warm-up calls arrive."""
    warmup: int = Field(0, ge=0, le=MAX_CALLS)
    """Further calls, offered first and not counted."""
    load: float | None = Field(None, ge=1e-6, le=1000)
    """Scales every rate until offered bandwidth times fewest hops is this share of all capacity."""
    flows: Annotated[list[FlowEntry], empty_as([])] = Field(default_factory=list)
    """With none, traffic is uniform, and heavy enough that a few calls block."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.calls is not None and self.duration is not None:
            raise mistake("`calls` and `duration` both end the run; keep one", "duration")
        unrated = [index for index, flow in enumerate(self.flows) if flow.rate is None]
        if unrated and self.load is None:
            raise mistake("`rate` is missing; add it, like 5/s, or set `traffic.load`", "flows", unrated[0])
        if 0 < len(unrated) < len(self.flows):
            raise mistake("`rate` is missing; give every flow a rate, or none", "flows", unrated[0])
        return self
