"""The interfaces that plugins implement, one for each kind."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from random import Random
from types import MappingProxyType
from typing import Any, ClassVar, NamedTuple

from agentd.model.edges import EdgeId, Vertex
from agentd.model.interior import Interior, Table, Variants
from agentd.model.names import Name
from agentd.model.qos import Bounds, Metrics
from agentd.model.view import Route, View
from agentd.plugin.options import Duration, Settings


class Plugin:
    """One instance is built for each node. It keeps its state on `self` and has no timers of its own."""

    kind: ClassVar[str]
    options: Any

    class Options(Settings):
        pass

    def __init__(self, options: Any = None, *, node: Name = "", random: Random | None = None) -> None:
        self.options = self.Options() if options is None else options
        self.node = node
        self.random = random or Random(0)
        """This plugin's own seeded stream: chance drawn elsewhere makes a run impossible to replay."""


class Reading(NamedTuple):
    """The state of one link, beside what was last advertised for it."""

    now: int
    free: int
    capacity: int
    last_free: int
    last_value: int
    last_sent: int


class Trigger(Plugin, ABC):
    """Decides when free bandwidth is advertised, and which value. One instance serves all links."""

    kind = "trigger"

    class Options(Plugin.Options):
        hold_down: Duration = 0
        """The least time between two of a node's adverts, unless its topology changes."""

    @abstractmethod
    def due(self, reading: Reading) -> int | None:
        """When to advertise, or None for not until the link changes. The core applies `hold_down`."""

    def value(self, reading: Reading) -> int:
        """What to advertise, from 0 to the capacity."""
        return reading.free


class Query(NamedTuple):
    """A request for a route from `source` to any of `targets`."""

    source: Vertex
    targets: frozenset[Vertex]
    destination: Name
    """The node to reach. It is hidden inside a group when the targets stand for groups."""
    bandwidth: int
    bounds: Bounds = ()
    avoid: frozenset[EdgeId] = frozenset()
    """Edges that the route must not use."""
    measured: Mapping[EdgeId, Metrics] = MappingProxyType({})
    """What this call's crankbacks have learnt; the view already shows these values."""
    now: int = 0


class Path(Plugin, ABC):
    """Chooses a route on the view."""

    kind = "path"

    @abstractmethod
    def route(self, view: View, query: Query) -> Route | None:
        """The ids of a connected, loop-free run of the view's edges, or None."""


class Offer(NamedTuple):
    """A call that fits on an outgoing link."""

    now: int
    bandwidth: int
    free: int
    capacity: int
    extra_hops: int
    """How much longer the call's route is than the shortest, whatever the load."""
    link: EdgeId
    ends: tuple[Name, Name]
    """The call's source and destination."""


class Admission(Plugin, ABC):
    """Decides whether a link takes a call that fits."""

    kind = "admission"

    @abstractmethod
    def admit(self, offer: Offer) -> bool: ...


class Aggregation(Plugin, ABC):
    """Decides how a leader summarises its group."""

    kind = "aggregation"

    class Options(Plugin.Options):
        aggregate_links: bool = False
        """Advertise the parallel outside links between two nodes as one, with the best of each value."""

    @abstractmethod
    def summarise(self, group: View, ports: Sequence[Name]) -> Interior | Variants:
        """A way from port p to port q starts at the vertex p and ends at one of `arrivals(q)`.

        There are at least two ports, in order, and each reaches every other.
        """

    @staticmethod
    def decode(data: bytes, ports: Sequence[Name]) -> Table:
        """Reads an interior's `data`, at any node and without options. Raise if the bytes are bad."""
        raise ValueError("this scheme writes no data")


KINDS: Mapping[str, type[Plugin]] = {interface.kind: interface for interface in (Aggregation, Trigger, Path, Admission)}
DEFAULTS: Mapping[str, str] = {
    "aggregation": "full_mesh",
    "trigger": "threshold",
    "path": "widest_shortest",
    "admission": "capacity",
}
