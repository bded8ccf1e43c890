"""A node's own links, and the calls that pass over them."""

from typing import TYPE_CHECKING

from agentd.model.edges import Edge, link_id
from agentd.model.feedback import Load
from agentd.model.names import Name
from agentd.model.tuples import packed
from agentd.router.config import LinkConfig
from agentd.router.gauge import Gauge
from agentd.router.levels import Levels
from agentd.router.timers import NEVER

if TYPE_CHECKING:
    from agentd.router.legs import Leg


class Link:
    """The outgoing direction of one link, and the adjacency over it."""

    __slots__ = (
        "_carried",
        "_carried_until",
        "_node",
        "capacity",
        "due",
        "far_leader",
        "gauge",
        "id",
        "key",
        "last_free",
        "last_value",
        "legs",
        "level",
        "metrics",
        "neighbor",
        "next_reference",
        "onward",
        "parity",
        "reserved",
        "up",
    )

    def __init__(self, node: Name, config: LinkConfig, levels: Levels) -> None:
        self._node = node
        self.key = config.key
        self.neighbor = config.neighbor
        self.id = link_id(node, config.neighbor, config.id)
        self.level = levels.of_edge(self.id)
        self.capacity = config.capacity
        self.metrics = config.metrics
        self.up = False
        self.far_leader: Name = ""
        self.onward: dict[int, list[Link]] = {}
        """By level, where an advert that came in here last went on to."""
        self.reserved = 0
        self.legs: dict[int, Leg] = {}
        """By reference: the calls that came in over this link, and those that went out."""
        self.last_free = self.last_value = config.capacity
        self.due = NEVER
        self.gauge: Gauge | None = None
        """Fitted when the link's load is first asked for, so that it costs nothing until then."""
        self.parity = int(self.dials)
        """Our references are odd if we dial and even if not, so the two ends never pick the same."""
        self.next_reference = 2 - self.parity
        self._carried = self._carried_until = 0

    @property
    def dials(self) -> bool:
        return self.id.tail < self.neighbor

    @property
    def free(self) -> int:
        return self.capacity - self.reserved

    def edge(self, bandwidth: int) -> Edge:
        return packed(Edge, (self.id, self._node, self.neighbor, bandwidth, self.capacity, self.metrics, None))

    def load(self, now: int) -> Load:
        if self.gauge is None:
            calls = (leg.call for leg in self.legs.values() if leg.downstream is self)
            self.gauge = Gauge(now, (call.bandwidth for call in calls if not call.probe))
        return self.gauge.read(now, self.capacity)

    def reserve(self, now: int, change: int) -> None:
        self._carried += self.reserved * (now - self._carried_until)
        self._carried_until = now
        self.reserved += change

    def carried(self, now: int) -> int:
        """Reserved bandwidth summed over time, in bit/s times microseconds."""
        return self._carried + self.reserved * (now - self._carried_until)
