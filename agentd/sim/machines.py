"""A simulated node, and the wires that lead to it."""

from collections.abc import Callable

from agentd.model.messages import Message
from agentd.router.counters import Sent
from agentd.router.links import Link
from agentd.router.router import Router
from agentd.router.timers import NEVER


class Machine:
    """One life of one node."""

    __slots__ = (
        "backlog",
        "boot",
        "later_wakes",
        "renewed_until",
        "router",
        "running",
        "sent",
        "told_until",
        "wakes_at",
        "wires",
    )

    def __init__(self, router: Router, boot: int) -> None:
        self.router = router
        self.boot = boot
        self.sent = Sent()
        self.wires: dict[Link, Wire] = {}
        self.wakes_at = NEVER
        self.later_wakes: list[int] = []
        """Those that were queued before an earlier one was needed, the latest first."""
        self.running = True
        self.backlog: list[Callable[[], None]] | None = None
        """While it is stalled, what it will do on waking."""
        self.renewed_until = self.told_until = 0
        """Of the adverts that are put off, its database has all that arrived by then, and its views know of them."""


class Wire:
    """One direction of one stream. What is on it when it breaks is lost."""

    __slots__ = ("delay", "held", "link", "live", "machine", "rank")

    def __init__(self, machine: Machine, link: Link, delay: int, rank: int) -> None:
        self.machine = machine
        self.link = link
        """The receiver's."""
        self.delay = delay
        self.rank = rank
        self.live = True
        self.held: list[Message] | None = None
        """While it is frozen or its receiver stalled, and so not live: what has arrived meanwhile."""
