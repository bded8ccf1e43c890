"""What happens to a lab during a run, and what a network must offer for that."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, Protocol

from agentd.config.plugins import Selection
from agentd.model.names import Name
from agentd.network.topology import LabLink


class Faults(Protocol):
    def set_links(self, links: Sequence[LabLink], up: bool, silent: bool = False) -> None: ...

    def set_node(self, node: Name, up: bool, silent: bool = False) -> None: ...

    def swap_plugins(self, selections: Mapping[Name, Selection]) -> None: ...


class LinkEvent(NamedTuple):
    at: int
    links: Sequence[LabLink]
    up: bool
    silent: bool = False

    def apply(self, network: Faults) -> None:
        network.set_links(self.links, self.up, self.silent)


class NodeEvent(NamedTuple):
    at: int
    node: Name
    up: bool
    silent: bool = False

    def apply(self, network: Faults) -> None:
        network.set_node(self.node, self.up, self.silent)


class PluginEvent(NamedTuple):
    at: int
    selections: Mapping[Name, Selection]

    def apply(self, network: Faults) -> None:
        network.swap_plugins(self.selections)


Event = LinkEvent | NodeEvent | PluginEvent
