"""One stream of calls: who calls whom, how often, for how much and for how long."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from random import Random
from typing import Generic, NamedTuple, TypeVar

from agentd.model.names import Name
from agentd.model.units import MAX_DURATION, SECOND

Range = tuple[int, int]
Item = TypeVar("Item")


class Mix(NamedTuple, Generic[Item]):
    """Items that are drawn by weight."""

    items: Sequence[Item]
    running_weights: Sequence[float]

    def draw(self, random: Random) -> Item:
        return random.choices(self.items, cum_weights=self.running_weights)[0]

    def shares(self) -> Iterator[tuple[Item, float]]:
        before = 0.0
        for item, running in zip(self.items, self.running_weights, strict=True):
            yield item, (running - before) / self.running_weights[-1]
            before = running


def mix_of(weighted: Iterable[tuple[Item, float]]) -> Mix[Item]:
    kept = [(item, weight) for item, weight in weighted if weight]
    return Mix([item for item, _ in kept], list(accumulate(weight for _, weight in kept)))


class Block(NamedTuple):
    """Each source calls each destination but itself, all alike."""

    sources: Sequence[Name]
    destinations: Sequence[Name]

    def pairs(self) -> int:
        return len(self.sources) * len(self.destinations) - len(set(self.sources).intersection(self.destinations))


class Flow(NamedTuple):
    sources: Sequence[Name]
    destinations: Sequence[Name]
    rate: float
    holding: int
    """The mean."""
    bandwidth: Range
    bounds: tuple[Range | None, ...] = ()
    start: int = 0
    stop: int | None = None
    hot_spots: Sequence[tuple[Name, Name]] = ()
    """If there are any, the calls run both ways between one pair after another, each for a `turn`."""
    turn: int = MAX_DURATION
    blocks: Mix[Block] | None = None
    """Where not all sources call all destinations alike: the pieces of a network, or the pairs of a matrix."""
    sizes: Mix[int] | None = None
    """Where calls have a few sizes, and not any within `bandwidth`."""
    distribution: str = "exponential"
    """Of the holding times."""
    shape: float = 0.0
    """Of a Pareto distribution."""

    @property
    def erlangs(self) -> float:
        return self.rate * self.holding / SECOND

    @property
    def mean_bandwidth(self) -> float:
        return sum(size * share for size, share in self.sizes.shares()) if self.sizes else sum(self.bandwidth) / 2

    @property
    def mean_square_bandwidth(self) -> float:
        if self.sizes:
            return sum(size**2 * share for size, share in self.sizes.shares())
        least, most = self.bandwidth
        return (least**2 + least * most + most**2) / 3

    def block_shares(self) -> Iterable[tuple[Block, float]]:
        """Who calls whom in the long run."""
        if self.hot_spots:
            ways = [ends for pair in self.hot_spots for ends in (pair, pair[::-1])]
            return [(Block([source], [destination]), 1 / len(ways)) for source, destination in ways]
        return self.blocks.shares() if self.blocks else [(Block(self.sources, self.destinations), 1.0)]

    def pair(self, random: Random, time: int = 0) -> tuple[Name, Name]:
        if self.hot_spots:
            one, other = self.hot_spots[(time - self.start) // self.turn % len(self.hot_spots)]
            return (one, other) if random.getrandbits(1) else (other, one)
        sources, destinations = self.blocks.draw(random) if self.blocks else (self.sources, self.destinations)
        while True:
            source, destination = random.choice(sources), random.choice(destinations)
            if source != destination:
                return source, destination

    def holding_time(self, random: Random) -> int:
        if not self.holding:
            return 0
        # Every distribution takes one draw, so that a change of it leaves the rest of each call as it was.
        if self.distribution == "pareto":
            of_mean = random.paretovariate(self.shape) * (self.shape - 1) / self.shape
        else:
            of_mean = random.expovariate(1)
        if self.distribution == "fixed":
            return self.holding
        return min(max(1, round(of_mean * self.holding)), MAX_DURATION)

    def size(self, random: Random) -> int:
        return self.sizes.draw(random) if self.sizes else random.randint(*self.bandwidth)

    def between(self, weights: Iterable[tuple[Block, float]]) -> "Flow":
        blocks = mix_of(weights)
        return self._replace(
            sources=sorted({node for block in blocks.items for node in block.sources}),
            destinations=sorted({node for block in blocks.items for node in block.destinations}),
            blocks=blocks,
        )
