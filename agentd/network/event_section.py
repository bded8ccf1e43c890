"""The `events` of a lab file, as written."""

from typing import Self

from pydantic import model_validator

from agentd.config.settings import PluginSection
from agentd.network.field_types import NamedLink, Names
from agentd.plugin.options import Duration, NodeName, Settings, mistake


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
    plugins: PluginSection | None = None
    """Swaps these, on all nodes or on `nodes`."""
    nodes: Names | None = None

    @model_validator(mode="after")
    def _one_action(self) -> Self:
        actions = ("link_down", "link_up", "node_down", "node_up", "plugins")
        if sum(getattr(self, action) is not None for action in actions) != 1:
            raise mistake(f"an event does one thing; give it exactly one of {', '.join(actions)}")
        if self.silent and self.link_down is None and self.node_down is None:
            raise mistake("only link_down and node_down can be silent; remove it", "silent")
        if self.nodes is not None and self.plugins is None:
            raise mistake("`nodes` says where `plugins` are swapped; remove it", "nodes")
        return self
