"""The simulator's clock, and its queue of all that is yet to happen."""

from collections.abc import Callable
from heapq import heappush
from typing import Any

from agentd.model.messages import Message
from agentd.sim.machines import Wire

Queued = tuple[int, int, int, Any, Any]
"""The time, a rank, a number that keeps the order, and a wire with its message, or None with an action.

At one instant adverts come first, wire by wire; then signals and actions, in the order made; then timers, machine by
machine. So no entry's turn depends on when an advert was queued, and `floods` is free to queue one late or never.
"""
SIGNALS = 2**29
TIMERS = SIGNALS + 1
"""Ranks. An advert has that of its wire, and a machine adds its boot to `TIMERS`."""


class Schedule:
    __slots__ = ("now", "order", "queue")

    def __init__(self) -> None:
        self.queue: list[Queued] = []
        self.now = 0
        self.order = 0

    def at(self, time: int, action: Callable[[], None], rank: int = SIGNALS) -> None:
        self.order += 1
        heappush(self.queue, (time, rank, self.order, None, action))

    def flood(self, sent_at: int, wire: Wire, message: Message) -> None:
        self.order += 1
        heappush(self.queue, (sent_at + wire.delay, wire.rank, self.order, wire, message))
