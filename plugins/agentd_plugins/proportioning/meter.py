"""Measures the load that a source offers, and says when an observation interval is over."""

from math import sqrt

from agentd.plugin import Query

_RATE_KEPT = 0.85
"""Of the past, at the end of each interval."""
_SURPRISE = 3.5
"""An interval this many standard deviations off the rate starts the average afresh."""
_CALLS_AVERAGED = 1000
_LONGEST_GAP = 20
"""In mean gaps. A silence between two bursts must not make them look light."""


class Meter:
    """Mixed bandwidths count as calls of one equivalent size, Σd² / Σd (Nelakuditi §IV-B)."""

    def __init__(self, now: int) -> None:
        self.rate = 0.0
        """The bandwidth asked for in a microsecond, as of the last interval."""
        self.calls = 0
        self.bandwidth = 0.0
        """Asked for in this interval."""
        self._elapsed = 0.0
        self._past_calls = self._past_bandwidth = self._past_time = 0.0
        self._first = self._last = now
        self._sizes = self._squares = 0.0
        self._ended = self._held = 0.0

    @property
    def size(self) -> float:
        return self._squares / self._sizes if self._sizes else 1.0

    @property
    def holding(self) -> float:
        """Until a call has ended, all that is known is that they last as long as we have watched."""
        return max(1.0, self._held / self._ended if self._ended else self._last - self._first)

    def erlangs(self, rate: float) -> float:
        return max(1e-9, rate * self.holding / self.size)

    def offered(self, query: Query) -> None:
        gap: float = max(0, query.now - self._last)
        if self._past_calls:
            gap = min(gap, max(self.holding, _LONGEST_GAP * self._past_time / self._past_calls))
        self._last = query.now
        self._elapsed += gap
        self.calls += 1
        self.bandwidth += query.bandwidth
        kept = 1 - 1 / _CALLS_AVERAGED
        self._sizes = self._sizes * kept + query.bandwidth
        self._squares = self._squares * kept + query.bandwidth**2

    def ended(self, bandwidth: int, held: int) -> None:
        kept = 1 - 1 / _CALLS_AVERAGED
        self._ended = self._ended * kept + bandwidth
        self._held = self._held * kept + bandwidth * held

    def has_seen(self, calls: float) -> bool:
        """Blocking comes in spells of about a holding time, so a shorter interval would show only one mood."""
        return self.calls >= calls and (not self._ended or self._elapsed >= self.holding)

    def close_interval(self) -> None:
        expected = self.rate * self._elapsed
        shifted = abs(self.bandwidth - expected) > _SURPRISE * sqrt(self.size * max(expected, self.bandwidth))
        kept = 0 if shifted else _RATE_KEPT
        self._past_calls = self._past_calls * kept + self.calls
        self._past_bandwidth = self._past_bandwidth * kept + self.bandwidth
        self._past_time = self._past_time * kept + max(1, self._elapsed)
        self.rate = self._past_bandwidth / self._past_time
        self.calls, self.bandwidth, self._elapsed = 0, 0.0, 0.0
