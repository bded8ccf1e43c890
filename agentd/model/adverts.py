"""What routers flood: a node's links, and a group's summary."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from agentd.model.edges import Edge, EdgeId
from agentd.model.interior import Interior
from agentd.model.names import Name
from agentd.model.qos import Metrics

MAX_BOOT = 2**64 - 1


class Version(NamedTuple):
    boot: int
    counter: int


class AdvertKey(NamedTuple):
    writer: Name
    group: Name = ""
    """Set in a summary, whose writer is the group's leader."""
    port: Name = ""
    """Set in a variant of a source-oriented summary."""


@dataclass(frozen=True)
class NodeState:
    """A node's own report. What is derived from it is cached, since simulated routers share the object."""

    priority: int
    links: tuple[Edge, ...]
    far_leaders: tuple[Name, ...]
    """For each link, who leads the group at its far end; empty where the far end is a plain node."""

    @cached_property
    def link_ids(self) -> frozenset[EdgeId]:
        return frozenset(edge.id for edge in self.links)

    @cached_property
    def outline(self) -> object:
        """All that does not move with load: when it changes, the topology has."""
        return self._outline()

    def revalued(self, links: tuple[Edge, ...]) -> "NodeState":
        """With other bandwidths on the same links. The two share one outline, and so are quick to compare."""
        state = object.__new__(NodeState)
        vars(state).update(vars(self), links=links)
        return state

    def _outline(self) -> object:
        configured = [(edge.id, edge.capacity, edge.metrics) for edge in self.links]
        return self.priority, self.far_leaders, configured


@dataclass(frozen=True)
class Summary(NodeState):
    """A group posing as one node: its leader's priority, its outside links, and the ways across it."""

    ports: tuple[Name, ...]
    interior: Interior
    mean: Metrics
    variance: tuple[float, ...]
    """With `mean`, of each metric over the group's port pairs."""
    keep: int = 0
    """How many variants a node outside keeps; 0 for all."""
    revision: int = 0
    """Grows when the topology inside changes, so that the next leader up passes that on at once."""

    def _outline(self) -> object:
        return super()._outline(), self.ports, self.revision


class Advert(NamedTuple):
    key: AdvertKey
    version: Version
    body: NodeState | None
    """None withdraws it."""

    def beats(self, other: "Advert") -> bool:
        """A total order. Content breaks a tie, alike at every node, so that one copy wins everywhere."""
        if self.version != other.version:
            return self.version > other.version
        return self.body is not other.body and self.body != other.body and repr(self.body) > repr(other.body)
