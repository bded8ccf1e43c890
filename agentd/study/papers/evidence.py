"""An experiment's measurements, and arithmetic on them that keeps each seed's values together."""

from collections.abc import Iterable, Mapping
from math import nan
from statistics import fmean
from typing import NamedTuple

REFUSED = "bandwidth_refused"
"""Among the values of a simulation, beside its result's own."""

Labels = Mapping[str, str]
Values = Mapping[str, float]
Observations = Iterable[tuple[Labels, Values]]


class Row(NamedTuple):
    labels: Labels
    seed: int
    values: Values


class Sample:
    """One value for each seed. Two samples combine seed by seed, which cancels the luck that they share."""

    def __init__(self, by_seed: Mapping[int, float]) -> None:
        self.by_seed = by_seed

    @property
    def values(self) -> list[float]:
        return list(self.by_seed.values())

    def __sub__(self, other: "Sample") -> "Sample":
        return Sample({seed: mine - theirs for seed, mine, theirs in self._beside(other)})

    def __mul__(self, other: "Sample") -> "Sample":
        return Sample({seed: mine * theirs for seed, mine, theirs in self._beside(other)})

    def __truediv__(self, other: "Sample") -> "Sample":
        """The ratio of the means, spread by the delta method. One seed's own ratio could divide by zero."""
        seeds, above, below = zip(*self._beside(other), strict=True)
        whole = fmean(below) or nan
        ratio = fmean(above) / whole
        return Sample({seed: ratio + (a - ratio * b) / whole for seed, a, b in zip(seeds, above, below, strict=True)})

    def over(self, other: "Sample") -> "Sample":
        """By what share of the other this one is larger."""
        return (self - other) / other

    def _beside(self, other: "Sample") -> list[tuple[int, float, float]]:
        return [(seed, value, other.by_seed[seed]) for seed, value in self.by_seed.items() if seed in other.by_seed]


class Measurements:
    def __init__(self, rows: Iterable[Row]) -> None:
        self.rows = list(rows)

    def __call__(self, measure: str, **labels: str) -> Sample:
        """The one setting that has these labels."""
        rows = self.having(measure, labels)
        by_seed = {row.seed: row.values[measure] for row in rows}
        if not rows or len(by_seed) < len(rows):
            raise LookupError(f"{'several settings have' if rows else 'no setting has'} {measure} and {labels}")
        return Sample(by_seed)

    def having(self, measure: str, labels: Labels) -> list[Row]:
        return [row for row in self.rows if measure in row.values and labels.items() <= row.labels.items()]


Findings = Mapping[str, Measurements]
"""Of a study, by the experiment's name."""
