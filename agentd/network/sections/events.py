"""The `events` of a lab file, as written."""

from typing import Self

from pydantic import Field, model_validator

from agentd.config.settings import PluginSection, Span
from agentd.network.events import Clock
from agentd.network.field_types import NamedLink, Names
from agentd.plugin.options import Duration, NodeName, Settings, mistake

ACTIONS = ("link_down", "link_up", "link_freeze", "node_down", "node_up", "node_stall", "plugins")


class EventEntry(Settings):
    """One change, at a time counted from the first arrival."""

    at: Duration
    link_down: NamedLink | None = None
    """Both ends, then an id unless all parallel links are meant."""
    link_up: NamedLink | None = None
    node_down: NodeName | None = None
    """The node loses all its state."""
    node_up: NodeName | None = None
    silent: bool = False
    """The failure is noticed only after the dead interval."""
    link_freeze: NamedLink | None = None
    """Simulated only. The stream holds its messages back, and falls if that lasts for the dead interval."""
    node_stall: NodeName | None = None
    """Simulated only. The node keeps its state, but reads nothing and runs no timer."""
    duration: Span | None = Field(None, alias="for")
    """How long a freeze or a stall lasts."""
    clock: Clock | None = None
    """Simulated only. The node comes up with a boot id below its last (`back`), or the same (`stopped`)."""
    plugins: PluginSection | None = None
    """Swaps these, on all nodes or on `nodes`."""
    nodes: Names | None = None

    @property
    def action(self) -> str:
        return next(action for action in ACTIONS if getattr(self, action) is not None)

    @model_validator(mode="after")
    def _one_action(self) -> Self:
        if sum(getattr(self, action) is not None for action in ACTIONS) != 1:
            raise mistake(f"an event does one thing; give it exactly one of {', '.join(ACTIONS)}")
        if self.silent and self.link_down is None and self.node_down is None:
            raise mistake("only link_down and node_down can be silent; remove it", "silent")
        if self.nodes is not None and self.plugins is None:
            raise mistake("`nodes` says where `plugins` are swapped; remove it", "nodes")
        lasts = self.link_freeze is not None or self.node_stall is not None
        if lasts and self.duration is None:
            raise mistake("`for` is missing; say how long it lasts, like `for: 2s`")
        if not lasts and self.duration is not None:
            raise mistake("only link_freeze and node_stall last for a time; remove it", "for")
        if self.clock is not None and self.node_up is None:
            raise mistake("`clock` says how a node comes up; use it with node_up, or remove it", "clock")
        return self
