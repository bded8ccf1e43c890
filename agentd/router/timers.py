"""Deadlines. The driver asks for the earliest, and says when it has come."""

from collections.abc import Callable
from heapq import heapify, heappop, heappush

NEVER = 2**63


class Timer:
    """A deadline that can be moved or cleared, and what to do when it comes. Of two that tie, the older goes first."""

    __slots__ = ("_number", "_timers", "action", "deadline")

    def __init__(self, timers: "Timers", action: Callable[[int], None]) -> None:
        self._timers = timers
        self._number = timers.made = timers.made + 1
        self.action = action
        self.deadline = NEVER

    @property
    def running(self) -> bool:
        return self.deadline != NEVER

    def set(self, deadline: int) -> None:
        self.deadline = deadline
        timers = self._timers
        heappush(timers.heap, (deadline, self._number, self))
        if deadline < timers.deadline:
            timers.deadline = deadline
        if len(timers.heap) > timers.tidy_at:
            timers.tidy()

    def no_later_than(self, deadline: int) -> None:
        if deadline < self.deadline:
            self.set(deadline)

    def clear(self) -> None:
        self.deadline = NEVER

    def discard(self) -> None:
        """Also lets go of the action, which refers back to its owner: a cycle would wait for the collector."""
        self.deadline, self.action = NEVER, _nothing


def _nothing(now: int) -> None:
    pass


class Timers:
    def __init__(self) -> None:
        self.heap: list[tuple[int, int, Timer]] = []
        """Moved and cleared timers leave their entries behind, with deadlines that are no longer theirs."""
        self.made = 0
        self.tidy_at = 64
        self.deadline = NEVER
        """No timer is due before this."""

    def tidy(self) -> None:
        self.heap[:] = {entry[1]: entry for entry in self.heap if entry[0] == entry[2].deadline != NEVER}.values()
        heapify(self.heap)
        self.tidy_at = 64 + 2 * len(self.heap)

    def run(self, now: int) -> None:
        heap = self.heap
        while heap:
            deadline, _, timer = heap[0]
            current = deadline == timer.deadline
            if current and deadline > now:
                self.deadline = deadline
                return
            heappop(heap)
            if current:
                timer.deadline = NEVER
                timer.action(now)
        self.deadline = NEVER
