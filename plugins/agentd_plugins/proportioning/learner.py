"""The loop that adapts shares: count for an interval, fit virtual capacities, and solve for new shares."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from itertools import islice
from math import sqrt
from typing import NamedTuple

from agentd.maths.least_loss import with_floor
from agentd.maths.loss_network import Shares
from agentd.maths.work import PIECE, Work
from agentd.plugin import Name, Query
from agentd_plugins.proportioning.candidates import Steps
from agentd_plugins.proportioning.evidence import Evidence
from agentd_plugins.proportioning.meter import Meter
from agentd_plugins.proportioning.pairs import Candidate, Pair
from agentd_plugins.proportioning.virtual_network import Resource, Split

PIECES_PER_CALL = 4
_MIX_KEPT = 0.9
"""Of how the load was divided among destinations, at the end of each interval."""
_MOST_USUAL_BLOCKING = 0.9


class Method(NamedTuple):
    """What a scheme and its options decide."""

    resources: Callable[[Name, Steps], Sequence[Resource]]
    solve: Callable[[Sequence[Split], Mapping[Resource, float]], Work[Shares]]
    interval: int
    memory: float
    reservation: float
    floor: float


class _Counts:
    """Of bandwidth, in one interval."""

    def __init__(self) -> None:
        self.asked: defaultdict[Name, float] = defaultdict(float)
        self.tried: defaultdict[Resource, float] = defaultdict(float)
        self.blocked: defaultdict[Resource, float] = defaultdict(float)


class Learner:
    """Serves the destinations that are solved together. Each call does a few pieces of the solve under way."""

    def __init__(self, method: Method, now: int) -> None:
        self.pairs: dict[Name, Pair] = {}
        self.evidence: dict[Resource, Evidence] = {}
        self.meter = Meter(now)
        self._method = method
        self._counts = _Counts()
        self._mix: dict[Name, float] = {}
        self._work: Work[None] | None = None

    def record(self, query: Query, reached: Sequence[Resource], blocked: bool) -> None:
        """A call that was blocked, was blocked at the last thing it reached."""
        self.meter.offered(query)
        self._counts.asked[query.destination] += query.bandwidth
        for resource in reached:
            self._counts.tried[resource] += query.bandwidth
        if blocked:
            self._counts.blocked[reached[-1]] += query.bandwidth
        if self._work is None and self.meter.has_seen(self._method.interval * sqrt(len(self._counts.asked))):
            self.meter.close_interval()
            self._work, self._counts = self._adapt(self._counts), _Counts()
        if self._work is not None and len(list(islice(self._work, PIECES_PER_CALL))) < PIECES_PER_CALL:
            self._work = None

    def rate_to(self, destination: Name) -> float:
        total = sum(self._mix.values())
        return self.meter.rate * self._mix.get(destination, 0) / total if total else 0.0

    def _adapt(self, counts: _Counts) -> Work[None]:
        laid_out = [(name, pair, pair.candidates) for name, pair in self.pairs.items() if pair.candidates]
        self._mix = {name: self._mix.get(name, 0) * _MIX_KEPT + counts.asked[name] for name, _, _ in laid_out}
        total = sum(self._mix.values())
        if not total:
            return
        splits = []
        loads: defaultdict[Resource, float] = defaultdict(float)
        for count, (name, _, candidates) in enumerate(laid_out, start=1):
            split = self._split(name, list(candidates.values()), self.meter.rate * self._mix[name] / total)
            splits.append(split)
            for share, route in zip(split.shares, split.resources, strict=True):
                for resource in route:
                    loads[resource] += share * split.load
            if count % (PIECE // 2) == 0:
                yield

        tried, blocked = yield from self._weigh(counts, list(loads))
        size = self.meter.size
        usual = min(max(blocked, size / 2) / max(tried, size), _MOST_USUAL_BLOCKING)
        capacities = {}
        for resource, load in loads.items():
            capacities[resource] = self.evidence[resource].fit(load, usual, self.meter)
            yield

        if all(len(split.shares) == 1 for split in splits):
            return
        if blocked < size / 2:
            solved: Shares = [self._without_blocking(split) for split in splits]
        else:
            solved = yield from self._method.solve(splits, capacities)
        for (_, pair, candidates), shares in zip(laid_out, solved, strict=True):
            if pair.candidates is candidates:
                for candidate, share in zip(candidates.values(), with_floor(shares, self._method.floor), strict=True):
                    candidate.share = share

    def _split(self, destination: Name, candidates: Sequence[Candidate], rate: float) -> Split:
        return Split(
            self.meter.erlangs(rate),
            [candidate.share for candidate in candidates],
            [self._method.resources(destination, candidate.route) for candidate in candidates],
            [candidate.alternative for candidate in candidates],
        )

    def _weigh(self, counts: _Counts, resources: Sequence[Resource]) -> Work[tuple[float, float]]:
        """Adds an interval to the evidence, and returns all that is now held to have been tried and blocked."""
        self.evidence = {resource: self.evidence.get(resource) or Evidence() for resource in resources}
        asked = sum(counts.asked.values())
        mean_blocked = sum(counts.blocked.values()) / len(resources)
        all_tried = all_blocked = 0.0
        for count, (resource, evidence) in enumerate(self.evidence.items(), start=1):
            tried, blocked = counts.tried[resource], counts.blocked[resource]
            # Only blocked calls tell of capacity, so they are the clock: those that come, those that were
            # expected and do not, and those elsewhere, which make it worth doubting an old verdict here.
            news = max(blocked, tried * (evidence.blocking or 0), mean_blocked)
            evidence.fade(news / self.meter.size / self._method.memory)
            evidence.add(tried, blocked, asked, self.meter)
            all_tried += evidence.tried
            all_blocked += evidence.blocked
            if count % PIECE == 0:
                yield
        return all_tried, all_blocked

    def _without_blocking(self, split: Split) -> list[float]:
        """Nothing tells the routes apart, except that a longer one takes more from other sources."""
        kept = 1 - self._method.reservation
        return [
            share * kept if longer else share for share, longer in zip(split.shares, split.alternative, strict=True)
        ]
