"""QoS vectors: one bottleneck attribute, the capacity, and any number of additive metrics."""

from collections.abc import Iterable
from itertools import zip_longest
from operator import add as _add
from typing import NamedTuple

Metrics = tuple[int, ...]
Bounds = tuple[int | None, ...]
"""The most that each metric may add up to. None, or a missing tail, is unbounded; `()` bounds nothing."""

METRIC_NAMES = ("delay", "jitter", "cost", "hops")
DELAY, JITTER, COST, HOPS = range(len(METRIC_NAMES))
ZERO: Metrics = (0,) * len(METRIC_NAMES)

UNLIMITED = 10**18
"""The bandwidth of a step that uses no link, and the largest value that a peer may send."""


class Qos(NamedTuple):
    """What a link, a path or a way across a group offers."""

    bandwidth: int
    capacity: int
    metrics: Metrics
    stretch: float = 0.0
    """Korkmaz's stretch factor of the real path nearest to these values; 0 where none is given."""


class StretchRule(NamedTuple):
    """How to read the stretch factors of one summary."""

    weights: tuple[float, ...]
    """Of bandwidth, then of each metric; they add up to the number of parameters that count."""
    conservative: bool = False


class Stretch(NamedTuple):
    factor: float
    rule: StretchRule


def bounds_of(delay: int | None = None, jitter: int | None = None, cost: int | None = None) -> Bounds:
    return () if delay is None and jitter is None and cost is None else (delay, jitter, cost)


def bound_on(bounds: Bounds, metric: int) -> int | None:
    return bounds[metric] if metric < len(bounds) else None


def add(one: Metrics, other: Metrics) -> Metrics:
    if len(one) == len(other) == 4:  # spelt out, it is quicker
        return one[0] + other[0], one[1] + other[1], one[2] + other[2], one[3] + other[3]
    return tuple(map(_add, one, other))


def capped(sums: Iterable[int]) -> Metrics:
    """Sums of what others advertise, made fit to be sent. No bound that a call can have reaches the cap."""
    return tuple([min(amount, UNLIMITED) for amount in sums])


def total(vectors: Iterable[Metrics]) -> Metrics:
    return tuple(map(sum, zip(*vectors, strict=True))) or ZERO


def within(metrics: Metrics, bounds: Bounds) -> bool:
    return all(bound is None or value <= bound for value, bound in zip(metrics, bounds, strict=False))


def less(bounds: Bounds, spent: Metrics) -> Bounds:
    """What is left of the bounds; it is negative where one is broken."""
    return tuple(None if bound is None else bound - used for bound, used in zip(bounds, spent, strict=False))


def tighter(one: Bounds, other: Bounds) -> Bounds:
    return tuple(min((bound for bound in pair if bound is not None), default=None) for pair in zip_longest(one, other))
