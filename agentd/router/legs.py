"""One try of one call, at one node."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

from agentd.model.calls import Call
from agentd.model.dtl import Stack
from agentd.model.edges import EdgeId
from agentd.model.feedback import Loads
from agentd.model.messages import Block, Connect
from agentd.model.names import Name
from agentd.model.qos import Metrics
from agentd.plugin.packets import Hop
from agentd.router.links import Link

if TYPE_CHECKING:
    from agentd.router.chooser import Chooser


class Origin(Protocol):
    """What stands upstream of a leg at the call's source."""

    def connected(self, now: int, leg: "Leg", spent: Metrics) -> None: ...

    def turned_back(self, now: int, block: Block) -> None:
        """A route was blocked; there may yet be a retry."""

    def failed(self, now: int, leg: "Leg", block: Block | None) -> None:
        """`block` is None if no route was found to begin with."""


class Leg:
    """Reservations belong to legs, never to call ids: two tries of a call may meet and not know it."""

    def __init__(
        self,
        call: Call,
        visited: tuple[Name, ...],
        spent: Metrics,
        extra_hops: int,
        retries_left: int,
        crankbacks: int,
        predict: bool = True,
        doubted: bool = False,
        feedback: bool = False,
        price: int = 0,
        upstream: Link | None = None,
        upstream_reference: int = 0,
    ) -> None:
        self.call = call
        self.visited = visited
        """From the source up to and including this node."""
        self.spent = spent
        self.extra_hops = extra_hops
        self.retries_left = retries_left
        self.crankbacks = crankbacks
        self.predict = predict
        self.doubted = doubted
        self.feedback = feedback
        """Whether a node upstream wants loads."""
        self.price = price
        """The SETUP's sum, as it arrived."""
        self.upstream = upstream
        self.upstream_reference = upstream_reference
        self.loads: Loads = ()
        """Those of the last route that was blocked, as they are to go upstream."""
        self.origin: Origin | None = None
        self.chooser: Chooser | None = None
        """Set while this node's choice of route, as the source or as a group's entry, may be taken back."""
        self.beyond: Stack = ()
        """The steps after the one that the chooser expands."""
        self.downstream: Link | None = None
        self.downstream_reference = 0
        self.reserved_at = 0
        self.step: EdgeId | None = None
        """The step that `downstream` serves, as its chooser named it."""
        self.path: tuple[Name, ...] | None = None
        """Set once the call is established."""
        self.steering: Steering | None = None
        """For a call with a match, from its CONNECT until it leaves this path."""


@dataclass(slots=True, eq=False)
class Steering:
    """A hop that the driver is to install. A leg that is routed again gets a new one."""

    leg: Leg
    hop: Hop
    connect: Connect
    """Held back until the hop is installed."""
