"""What happens to a lab during a run, and what a network must offer for that."""

from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple, Protocol

from agentd.config.plugins import Selection
from agentd.model.names import Name
from agentd.network.topology import LabLink

Clock = Literal["back", "stopped"]


class Faults(Protocol):
    def set_links(self, links: Sequence[LabLink], up: bool, silent: bool = False) -> None: ...

    def set_node(self, node: Name, up: bool, silent: bool = False) -> None: ...

    def swap_plugins(self, selections: Mapping[Name, Selection]) -> None: ...


class SimulatedFaults(Protocol):
    """Those that a live lab cannot bring about."""

    def freeze_links(self, links: Sequence[LabLink], duration: int) -> None: ...

    def stall_node(self, node: Name, duration: int) -> None: ...

    def start_node(self, node: Name, clock: Clock | None = None) -> None: ...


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


class FreezeEvent(NamedTuple):
    at: int
    links: Sequence[LabLink]
    duration: int

    def apply(self, network: SimulatedFaults) -> None:
        network.freeze_links(self.links, self.duration)


class StallEvent(NamedTuple):
    at: int
    node: Name
    duration: int

    def apply(self, network: SimulatedFaults) -> None:
        network.stall_node(self.node, self.duration)


class ClockEvent(NamedTuple):
    """A node comes up with a clock that has not moved on since its last start."""

    at: int
    node: Name
    clock: Clock

    def apply(self, network: SimulatedFaults) -> None:
        network.start_node(self.node, self.clock)


LiveEvent = LinkEvent | NodeEvent | PluginEvent
SIMULATED_ONLY = (FreezeEvent, StallEvent, ClockEvent)
Event = LiveEvent | FreezeEvent | StallEvent | ClockEvent
