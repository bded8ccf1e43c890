"""The `traffic` section of a lab file, as written."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, ValidatorFunctionWrapHandler, WrapValidator, model_validator

from agentd.config.settings import Capacity, Cost, Span, empty_as
from agentd.model.names import quoted
from agentd.model.units import parse_bandwidth
from agentd.network.field_types import Names, OrSchema, Pair, Range, Text
from agentd.network.limits import MAX_CALLS
from agentd.plugin.options import Bandwidth, Duration, NodeName, Rate, Settings, mistake

_WEIGHT = {"type": ["number", "string"]}


class Holding(Settings):
    use: Literal["exponential", "fixed", "pareto"] = "exponential"
    mean: Duration
    shape: float = Field(2.5, ge=1.01, le=100)
    """Of `pareto`: the lower, the heavier the tail. Up to 2 the variance is infinite."""

    @model_validator(mode="after")
    def _shape_is_paretos(self) -> Self:
        if "shape" in self.model_fields_set and self.use != "pareto":
            raise mistake("only `pareto` has a shape; add `use: pareto`, or remove it", "shape")
        return self


def _mix_or_range(given: Any, as_range: ValidatorFunctionWrapHandler) -> Any:
    if not isinstance(given, dict):
        return as_range(given)
    weights: dict[int, float] = {}
    for text, weight in given.items():
        try:
            size = parse_bandwidth(text)
        except ValueError as error:
            raise mistake(f"{error}. A mix gives each size a weight, like {{64kbps: 3, 2Mbps: 1}}", text) from None
        if not size:
            raise mistake("0 is too small; give more than 0", text)
        try:
            number = float(str(weight).removesuffix("%"))
        except ValueError:
            number = -1
        if not 0 <= number <= 1e12:
            raise mistake(f"expected a weight, like 3 or 75%, but found {quoted(weight)}", text)
        weights[size] = weights.get(size, 0) + number
    if not any(weights.values()):
        raise mistake("the mix is empty; give sizes with their weights, like {64kbps: 3, 2Mbps: 1}")
    return weights


Sizes = Annotated[
    Range[Capacity], WrapValidator(_mix_or_range), OrSchema({"type": "object", "additionalProperties": _WEIGHT})
]
"""A range, or else a dict of each size's weight."""
HoldingSetting = Annotated[
    Holding,
    BeforeValidator(lambda given: given if isinstance(given, dict) else {"mean": given}),
    OrSchema({"type": "string"}, {"const": 0}),
]


class _Bounded(Settings):
    max_delay: Range[Duration] | None = None
    max_jitter: Range[Duration] | None = None
    max_cost: Range[Cost] | None = None


class FlowEntry(_Bounded):
    """Poisson arrivals. A range is uniform."""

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
    holding: HoldingSetting
    """The mean of exponential times, or {use: fixed or pareto, mean: 2s}. 0s probes the network without loading it."""
    bandwidth: Sizes
    """A value, a range, or a mix of sizes by weight, like {64kbps: 3, 2Mbps: 1}."""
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


class DemandColumns(Settings):
    """Each is a column's heading, or its number from 1."""

    source: Text | None = Field(None, alias="from")
    target: Text | None = Field(None, alias="to")
    volume: Text | None = None


class DemandsEntry(_Bounded):
    """Turns a traffic matrix into calls: each pair's calls in progress add up to its volume, on average."""

    file: Text | None = None
    """Where the demands are kept apart from the topology: a CSV list or matrix, or a SNDlib or Repetita file."""
    columns: DemandColumns = Field(default_factory=DemandColumns)
    """Of a CSV list, where its header does not say."""
    matrix: dict[NodeName, dict[NodeName, Bandwidth]] | None = None
    """In place of a file: the volume from each node to each other, like {A: {B: 5Mbps}}."""
    bandwidth: Sizes | None = None
    """Of a call, as in a flow. By default, from a hundredth to a tenth of the usual link."""
    holding: HoldingSetting | None = None
    """As in a flow. By default, as long as makes 50 calls a second."""
    both_ways: bool = False
    """Offers each volume from its destination to its source too."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.file is not None and self.matrix is not None:
            raise mistake("`file` and `matrix` both give the demands; keep one", "matrix")
        if self.holding is not None and not self.holding.mean:
            raise mistake("calls that hold for no time make up no volume; give more than 0", "holding")
        return self


def _demands(given: Any, as_entry: ValidatorFunctionWrapHandler) -> Any:
    if not isinstance(given, str):
        return as_entry(given)
    if given.lower() in ("false", "no", "off"):
        return None
    return as_entry({} if given.lower() in ("true", "yes", "on") else {"file": given})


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
    """With no flows or demands, traffic is uniform, and heavy enough that a few calls block."""
    demands: Annotated[DemandsEntry | None, WrapValidator(_demands), OrSchema({"type": ["boolean", "string"]})] = None
    """Offers a traffic matrix, as one more flow. A file's name, true or false may stand in its place."""
    replay: Text | None = None
    """In place of flows and demands: a CSV file of calls, such as `--calls` writes."""

    @model_validator(mode="before")
    @classmethod
    def _empty_is_absent(cls, given: Any) -> Any:
        """So that only `demands: false` refuses them."""
        if isinstance(given, dict) and given.get("demands", "") is None:
            return {key: value for key, value in given.items() if key != "demands"}
        return given

    @property
    def refuses_demands(self) -> bool:
        return self.demands is None and "demands" in self.model_fields_set

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.calls is not None and self.duration is not None:
            raise mistake("`calls` and `duration` both end the run; keep one", "duration")
        if self.replay is not None and (self.flows or self.demands or self.load):
            raise mistake("these are all the calls; remove `flows`, `demands` and `load`", "replay")
        unrated = [index for index, flow in enumerate(self.flows) if flow.rate is None]
        if unrated and self.demands is not None:
            raise mistake("`rate` is missing; add it, to weigh the flow against the demands", "flows", unrated[0])
        if unrated and self.load is None:
            raise mistake("`rate` is missing; add it, like 5/s, or set `traffic.load`", "flows", unrated[0])
        if 0 < len(unrated) < len(self.flows):
            raise mistake("`rate` is missing; give every flow a rate, or none", "flows", unrated[0])
        return self
