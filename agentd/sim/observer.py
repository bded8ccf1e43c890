"""What follows a simulation."""

from typing import TYPE_CHECKING

from agentd.model.calls import CallEvent
from agentd.model.messages import Signal
from agentd.model.names import Name
from agentd.router.links import Link
from agentd.router.router import Router

if TYPE_CHECKING:
    from agentd.sim.network import Network


class Observer:
    """Sees a simulation as it runs. Override what you need."""

    network: "Network"

    def handled(self, router: Router) -> None:
        """After each input to a router that could change its reservations."""

    def signalled(self, link: Link, signal: Signal) -> None:
        """As a signal leaves over `link`."""

    def reported(self, event: CallEvent) -> None:
        """As a source says what became of a call."""

    def lost(self, node: Name) -> None:
        """As a node goes down."""
