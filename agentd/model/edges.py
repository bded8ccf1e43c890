"""The edges of a view: links, crossings of groups, and last legs into them."""

from enum import IntEnum
from typing import NamedTuple

from agentd.model.names import DEFAULT_LINK_ID, Name
from agentd.model.qos import Metrics, Stretch

Vertex = str
"""A node, or the way into a port, goes by its name; other vertices have names that no node can."""

BUNDLE = "*"
"""The link id of all the parallel links between two nodes, advertised as one."""


class EdgeKind(IntEnum):
    LINK = 0
    CROSSING = 1
    LAST_LEG = 2


class EdgeId(NamedTuple):
    """Names physical nodes and links, never leaders, so it outlives values and elections."""

    kind: EdgeKind
    tail: Name
    head: Name
    """Empty for a last leg, which ends wherever the destination is."""
    label: str
    """A link's id, or the group that is crossed or entered."""
    rank: int = 0
    """Tells apart several crossings between one pair of ports."""

    @property
    def place(self) -> "EdgeId":
        """The same for all crossings between two ports: an entry node finds its own way, whichever was meant."""
        return self._replace(rank=0) if self.rank else self

    def reversed(self) -> "EdgeId":
        return EdgeId(self.kind, self.head, self.tail, self.label)

    def overlaps(self, other: "EdgeId") -> bool:
        """Whether two ids can mean the same link, given that a bundle means any between its ends."""
        return self[:3] == other[:3] and (self.label == other.label or BUNDLE in (self.label, other.label))

    def __str__(self) -> str:
        if self.kind is EdgeKind.CROSSING:
            return f"{self.tail} > {self.head} across {self.label}"
        if self.kind is EdgeKind.LAST_LEG:
            return f"{self.tail} into {self.label}"
        return f"{self.tail} > {self.head}" + ("" if self.label == DEFAULT_LINK_ID else f" [{self.label}]")


class Edge(NamedTuple):
    id: EdgeId
    tail: Vertex
    head: Vertex
    bandwidth: int
    capacity: int
    metrics: Metrics
    stretch: Stretch | None = None


def link_id(tail: Name, head: Name, label: str = DEFAULT_LINK_ID) -> EdgeId:
    return EdgeId(EdgeKind.LINK, tail, head, label)


def leaving(port: Name) -> Vertex:
    """The way out of a port. It is apart from the way in, so a route takes exactly one crossing."""
    return port + "/out"


def arrivals(node: Name) -> frozenset[Vertex]:
    """The vertices at which a route has reached a node, be it a plain node or a port."""
    return frozenset((node, leaving(node)))
