"""The simulator's clock and what is on its links."""

from collections.abc import Callable
from heapq import heappush
from typing import Any

from agentd.model.messages import Message
from agentd.router.counters import Sent
from agentd.router.links import Link
from agentd.router.router import Router
from agentd.router.timers import NEVER

Entry = tuple[int, int, int, Any, Any]
"""The time, a rank, a number that keeps the order, and a wire with its message, or None with an action.

At one instant adverts come first, wire by wire; then signals and actions, in the order made; then timers, machine by
machine. So no entry's turn depends on when an advert was queued, and `floods` is free to queue one late or never.
"""
SIGNALS = 2**29
TIMERS = SIGNALS + 1
"""Ranks. An advert has that of its wire, and a machine adds its boot to `TIMERS`."""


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


class Schedule:
    __slots__ = ("now", "order", "queue")

    def __init__(self) -> None:
        self.queue: list[Entry] = []
        self.now = 0
        self.order = 0

    def at(self, time: int, action: Callable[[], None], rank: int = SIGNALS) -> None:
        self.order += 1
        heappush(self.queue, (time, rank, self.order, None, action))

    def flood(self, sent_at: int, wire: Wire, message: Message) -> None:
        self.order += 1
        heappush(self.queue, (sent_at + wire.delay, wire.rank, self.order, wire, message))
