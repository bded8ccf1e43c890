"""Deadlines. The driver asks for the earliest, and says when it has come."""

from collections.abc import Callable
from heapq import heapify, heappop, heappush

NEVER = 2**63


class Timer:
    """A deadline that can be moved or cleared, and what to do when it comes."""

    __slots__ = ("_timers", "action", "deadline", "ticket")

    def __init__(self, timers: "Timers", action: Callable[[int], None]) -> None:
        self._timers = timers
        self.action = action
        self.deadline = NEVER
        self.ticket = 0

    @property
    def running(self) -> bool:
        return self.deadline != NEVER

    def set(self, deadline: int) -> None:
        self.deadline = deadline
        self._timers.push(self)

    def no_later_than(self, deadline: int) -> None:
        if deadline < self.deadline:
            self.set(deadline)

    def clear(self) -> None:
        self.deadline, self.ticket = NEVER, 0


class Timers:
    def __init__(self) -> None:
        # Moved and cleared timers leave their entries behind; the ticket tells which one is current.
        self._heap: list[tuple[int, int, Timer]] = []
        self._tickets = 0
        self._tidy_at = 64
        self.deadline = NEVER
        """No timer is due before this."""

    def push(self, timer: Timer) -> None:
        self._tickets += 1
        timer.ticket = self._tickets
        heappush(self._heap, (timer.deadline, timer.ticket, timer))
        if len(self._heap) > self._tidy_at:
            self._heap[:] = [entry for entry in self._heap if entry[1] == entry[2].ticket]
            heapify(self._heap)
            self._tidy_at = 64 + 2 * len(self._heap)
        self.deadline = self._heap[0][0]

    def run(self, now: int) -> None:
        heap = self._heap
        while heap:
            deadline, ticket, timer = heap[0]
            if ticket == timer.ticket and deadline > now:
                self.deadline = deadline
                return
            heappop(heap)
            if ticket == timer.ticket:
                timer.clear()
                timer.action(now)
        self.deadline = NEVER
