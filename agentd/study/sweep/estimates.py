"""Means over seeds, with 95% intervals from Student's t."""

from collections.abc import Iterable, Mapping
from math import inf, sqrt
from statistics import fmean, stdev
from typing import NamedTuple

from scipy.special import stdtrit

CONFIDENCE = 0.95


class Estimate(NamedTuple):
    mean: float
    half_width: float | None = None
    """None from one value, which says nothing of its own error."""
    samples: int = 1

    @property
    def low(self) -> float:
        return -inf if self.half_width is None else self.mean - self.half_width

    @property
    def high(self) -> float:
        return inf if self.half_width is None else self.mean + self.half_width

    def scaled(self, factor: float) -> "Estimate":
        half_width = None if self.half_width is None else self.half_width * abs(factor)
        return Estimate(self.mean * factor, half_width, self.samples)


def estimate(values: Iterable[float]) -> Estimate:
    """Of independent values, one for each seed. There must be at least one."""
    sample = list(values)
    if len(sample) == 1:
        return Estimate(float(sample[0]))
    mean, quantile = fmean(sample), float(stdtrit(len(sample) - 1, (1 + CONFIDENCE) / 2))
    return Estimate(mean, quantile * stdev(sample) / sqrt(len(sample)), len(sample))


def paired(one: Mapping[int, float], other: Mapping[int, float]) -> Estimate:
    """`one` minus `other`, seed by seed, so that the luck of the calls cancels. They must share a seed."""
    return estimate(one[seed] - other[seed] for seed in one if seed in other)
