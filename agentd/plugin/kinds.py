"""The interfaces that plugins implement, one for each kind."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from random import Random
from types import MappingProxyType
from typing import Any, ClassVar, NamedTuple

from pydantic import ConfigDict, Field

from agentd.model.edges import EdgeId, Vertex
from agentd.model.feedback import Load
from agentd.model.interior import Interior, Table, Variants
from agentd.model.names import Name
from agentd.model.qos import Bounds, Metrics
from agentd.model.view import Route, View
from agentd.plugin.options import Duration, Settings
from agentd.plugin.packets import Carried, Hop, WireKey, Wiring


class Plugin:
    """One instance is built for each node. It keeps its state on `self` and has no timers of its own."""

    kind: ClassVar[str]
    options: Any

    class Options(Settings):
        model_config = ConfigDict(validate_default=True)  # so that a default may have a unit

    def __init__(self, options: Any = None, *, node: Name = "", random: Random | None = None) -> None:
        self.options = self.Options() if options is None else options
        self.node = node
        self.random = random or Random(0)
        """This plugin's own seeded stream: chance drawn elsewhere makes a run impossible to replay."""

    @classmethod
    def check_network(cls, options: Any, network: View) -> None:
        """Raise ValueError, or `mistake` with a place among the options, if they do not suit a lab.

        The view has every physical link, up or not. An agent's own file gives no network, and is not checked.
        """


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


class Feedback(NamedTuple):
    """Loads that have just been read: of the node's own links, or of the steps of a route that it chose."""

    now: int
    destination: Name
    """As in the query. The load of a last leg holds for this destination only."""
    loads: Mapping[EdgeId, Load]
    """By `EdgeId.place`."""


class Path(Plugin, ABC):
    """Chooses a route on the view."""

    kind = "path"
    computations = 0
    """Add one for each search of the view. Results and metrics report it, so that costs can be compared."""
    wants_feedback = False
    """True asks every node on this node's routes for loads, which come to `hear`. It is read once, at the start."""

    @abstractmethod
    def route(self, view: View, query: Query) -> Route | None:
        """The ids of a connected, loop-free run of the view's edges, or None."""

    def hear(self, feedback: Feedback) -> None:
        """Before each choice of route, and when a route connects or turns back, whichever plugin picked it."""


class Share(NamedTuple):
    """One of a source's candidate routes to a destination."""

    route: Route
    share: float
    blocking: float | None = None
    virtual_capacity: float | None = None
    """In calls of the usual size."""


class Proportioning(Plugin, ABC):
    """Picks a call's first route, from candidates of its own. One instance serves all of a source's calls."""

    kind = "proportioning"

    @abstractmethod
    def choose(self, view: View, query: Query) -> Route | None:
        """A route as `Path.route` gives one, or None to leave the call to `path` and hear no more of it."""

    def outcome(self, query: Query, route: Route, blocked_at: EdgeId | None) -> None:
        """Once for each chosen route, whatever a retry achieves. `query.now` is the present time."""

    def ended(self, query: Query, route: Route, held: int) -> None:
        """Once for each such call that was established, on that route or by a retry."""

    def shares(self) -> Mapping[Name, Sequence[Share]]:
        """By destination, for people to inspect."""
        return {}


class Estimate(NamedTuple):
    """What one child on a transit list, with the link that leaves it, is expected to take of one metric."""

    mean: int
    variance: float


class Crankback(Plugin, ABC):
    """Decides how much of a bound a call may have spent, part way, before it turns back."""

    kind = "crankback"

    class Options(Plugin.Options):
        look_ahead: bool = False
        """Also turn back at once when this node's database shows a later step to be down or too full."""

    @abstractmethod
    def limit(self, quota: int, steps: Sequence[Estimate], active: int) -> float | None:
        """The most of `quota` to be spent by the end of `steps[active]`, or None to predict nothing.

        It is asked for one metric at one level. The core caps the answer at the quota.
        """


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
    price: int = 0
    """Under `wants_prices`: the sum of `Load.price` over this link and the call's earlier ones, before it reserves.

    The sum starts at the first node on the route that wants it.
    """


class Admission(Plugin, ABC):
    """Decides whether a link takes a call that fits."""

    kind = "admission"
    wants_prices = False
    """True fills in `Offer.price`. It is read once, at the start."""

    @abstractmethod
    def admit(self, offer: Offer) -> bool: ...


class Aggregation(Plugin, ABC):
    """Decides how a leader summarises its group."""

    kind = "aggregation"

    class Options(Plugin.Options):
        aggregate_links: bool = False
        """Advertise the parallel outside links between two nodes as one, with the best of each value."""
        noise: float = Field(0, ge=0, le=10)
        """For studies: the standard deviation of a factor around 1 on the group's delay, jitter and cost."""
        noise_variance: float = Field(0, ge=0, le=1000)
        """For studies: an error in the group's delay, whose variance in ms² is this times its mean in ms."""

    @property
    def follows_widest(self) -> bool:
        """True if load shows only through the widest bandwidth between ports, which spares the leader work."""
        return False

    @abstractmethod
    def summarise(self, group: View, ports: Sequence[Name]) -> Interior | Variants:
        """A way from port p to port q starts at the vertex p and ends at one of `arrivals(q)`.

        There are at least two ports, in order, and each reaches every other.
        """

    @staticmethod
    def decode(data: bytes, ports: Sequence[Name]) -> Table:
        """Reads an interior's `data`, at any node and without options. Raise if the bytes are bad."""
        raise ValueError("this scheme writes no data")


class Dataplane(Plugin, ABC):
    """Makes the packets of a call with a match follow its reservation. The simulator ignores it.

    An agent calls its methods one at a time, on a thread of their own, so they may block. Building it must change
    nothing, since that is also done where a lab is only checked.
    """

    kind = "dataplane"
    steers: ClassVar[bool] = True
    """False: none of its methods is called."""
    changes_kernel: ClassVar[bool] = False
    """True: a Docker lab gives its node NET_ADMIN, an `ip` and tunnels, and a lab of processes refuses it."""

    def reset(self) -> None:
        """Clears all that it, or an earlier life of it, has set up: first at the start, and last at the end."""

    def configure(self, wiring: Wiring) -> Sequence[str]:
        """Sets up or mends the node and its links: at the start, after a reload, and once a second.

        It returns what it must do without. DataplaneError stops an agent that is starting, and is a warning later.
        """
        return ()

    @abstractmethod
    def install(self, hop: Hop) -> None:
        """If it raises, `remove` follows and the call ends. No other hop with the same match and ends is installed."""

    @abstractmethod
    def remove(self, hop: Hop) -> None:
        """Of whatever part of the hop is there. If it raises, it is tried again each second."""

    def carried(self) -> Mapping[WireKey, Carried]:
        """For the metrics, once a second."""
        return {}


ROUTING_KINDS: Mapping[str, type[Plugin]] = {
    interface.kind: interface for interface in (Aggregation, Trigger, Path, Proportioning, Crankback, Admission)
}
"""Those that the Router asks, and that can be swapped while it runs."""
KINDS: Mapping[str, type[Plugin]] = {**ROUTING_KINDS, Dataplane.kind: Dataplane}
DEFAULTS: Mapping[str, str] = {
    "aggregation": "full_mesh",
    "trigger": "threshold",
    "path": "widest_shortest",
    "proportioning": "none",
    "crankback": "none",
    "admission": "capacity",
    "dataplane": "none",
}
