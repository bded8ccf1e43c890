"""Turns a link's reservations into prices. It has no constant with a unit, so it suits any speed of link or call."""

from collections.abc import Iterable
from math import exp, log

from agentd.model.feedback import FULL_PRICE, Load
from agentd.model.units import MAX_DURATION

MEAN_OVER = 3.3
"""In turnovers: the time constant of the mean load."""
YOUNG = 0.2
"""It is at most this share of the time since the first call, or the mean would lag behind a link that is filling."""
KEPT = 31 / 32
"""How much is left, after one more call, of what earlier calls told of sizes and holding times."""
UNIT = 0.9
"""The usual call, as a share of the mean size weighted by size."""
LEAST_USE = 0.05


class Gauge:
    """A link in use to the share u, with room for n usual calls, has the price uⁿ."""

    __slots__ = ("_carried", "_mean", "_released", "_reserved", "_since", "_sizes", "_squares", "_turnover", "_until")

    def __init__(self, now: int, bandwidths: Iterable[int]) -> None:
        """`bandwidths` are those of the calls that the link already holds."""
        self._since = self._until = now
        self._reserved = 0
        self._sizes = self._squares = self._carried = self._released = 0.0
        self._turnover = 1.0
        for bandwidth in bandwidths:
            self.reserve(now, bandwidth)
        self._mean = float(self._reserved)

    def reserve(self, now: int, bandwidth: int) -> None:
        self._advance(now)
        self._reserved += bandwidth
        self._sizes = self._sizes * KEPT + bandwidth
        self._squares = self._squares * KEPT + bandwidth * bandwidth

    def free(self, now: int, bandwidth: int, established: bool) -> None:
        """A try that turned back says nothing of how long calls last."""
        self._advance(now)
        self._reserved -= bandwidth
        if established:
            self._carried *= KEPT
            self._released = self._released * KEPT + bandwidth

    def read(self, now: int, capacity: int) -> Load:
        self._advance(now)
        free, turnover = capacity - self._reserved, round(self._turnover)
        if not (self._sizes and capacity):
            return Load(free, 1, 1, turnover)
        mean = min(self._mean, capacity)
        slope = log(max(mean / capacity, LEAST_USE)) * self._sizes / (UNIT * self._squares)
        price, usual = round(FULL_PRICE * exp(slope * free)), round(FULL_PRICE * exp(slope * (capacity - mean)))
        return Load(free, price or 1, usual or 1, turnover)

    def _advance(self, now: int) -> None:
        passed = now - self._until
        if passed > 0:
            self._until = now
            if not self._sizes:
                self._since = now
            else:
                # Little's law. One call more is counted as ended, so that it has an answer before any has.
                self._carried += self._reserved * passed
                turnover = self._carried / (self._released + self._squares / self._sizes)
                self._turnover = min(max(turnover, 1.0), MAX_DURATION)
                memory = min(MEAN_OVER * self._turnover, YOUNG * (now - self._since))
                self._mean += (self._reserved - self._mean) * (1 - exp(-passed / memory))
