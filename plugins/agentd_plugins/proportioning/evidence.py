"""What a source has seen of one path or link, and the virtual capacity that explains it."""

from itertools import pairwise

from agentd.maths.erlang import capacity_for_trials
from agentd_plugins.proportioning.meter import Meter

_MOST_TRIALS = 4
_LEAST_CALLS = 3
"""In a trial. The gap before a lone call says little of the load."""
_FASTEST, _SLOWEST = 1 / 3, 1 / 200
"""How much of the past one interval may erase."""
_PRIOR = 1.0
"""How many blocked calls' worth of trust goes to the guess that this is as good as the source's others."""


class Evidence:
    """Calls count by their bandwidth. Each count is kept with the load at which it was made, so that blocking
    under an old share still tells of the capacity, and is not mistaken for blocking under the new one."""

    __slots__ = ("_blocked_lately", "_out_of", "_trials", "_tried_lately", "blocked", "capacity")

    def __init__(self) -> None:
        self.blocked = 0.0
        self.capacity: float | None = None
        self._trials: list[tuple[float, float]] = []
        """The rate at which bandwidth was asked for, and how much was asked for at that rate."""
        self._tried_lately = self._blocked_lately = self._out_of = 0.0

    @property
    def tried(self) -> float:
        return sum(tried for _, tried in self._trials)

    @property
    def blocking(self) -> float | None:
        tried = self.tried + self._tried_lately
        return min(1.0, (self.blocked + self._blocked_lately) / tried) if tried else None

    def add(self, tried: float, blocked: float, out_of: float, meter: Meter) -> None:
        """One interval's counts; `out_of` is all that the meter saw in it."""
        self._tried_lately += tried
        self._blocked_lately += blocked
        self._out_of += out_of
        if self._tried_lately < _LEAST_CALLS * meter.size:
            return
        self._trials.append((meter.rate * self._tried_lately / self._out_of, self._tried_lately))
        self.blocked += self._blocked_lately
        self._tried_lately = self._blocked_lately = self._out_of = 0.0
        if len(self._trials) > _MOST_TRIALS:
            self._merge_closest()

    def fade(self, part: float) -> None:
        kept = 1 - min(max(part, _SLOWEST), _FASTEST)
        self._trials = [(rate, tried * kept) for rate, tried in self._trials if tried * kept > 1e-9]
        self.blocked = self.blocked * kept if self._trials else 0.0

    def fit(self, load: float, usual_blocking: float, meter: Meter) -> float:
        """A made-up trial at `load` with the usual blocking stands in for missing counts, and steadies few."""
        trials = [(meter.erlangs(rate), tried) for rate, tried in self._trials]
        made_up = _PRIOR * meter.size
        trials.append((load, made_up / usual_blocking))
        self.capacity = capacity_for_trials(trials, self.blocked + made_up, self.capacity)
        return self.capacity

    def _merge_closest(self) -> None:
        def blur(pair: tuple[tuple[float, float], tuple[float, float]]) -> float:
            (low, low_tried), (high, high_tried) = pair
            return (high - low) ** 2 * low_tried * high_tried / (low_tried + high_tried)

        one, other = min(pairwise(sorted(self._trials)), key=blur)
        self._trials.remove(one)
        self._trials.remove(other)
        tried = one[1] + other[1]
        self._trials.append(((one[0] * one[1] + other[0] * other[1]) / tried, tried))
