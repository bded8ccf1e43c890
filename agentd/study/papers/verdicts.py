"""Judges a claim by where the 95% intervals of its measurements lie."""

from collections.abc import Iterable
from enum import StrEnum
from math import inf, isfinite, nan
from typing import Any, NamedTuple

from agentd.model.intervals import format_interval
from agentd.study.papers.evidence import Sample
from agentd.study.sweep.estimates import estimate

# The papers speak in words. These are our readings of them, the same for every paper.
MUCH = 2
"""A factor: "much", "very significant", "dramatic"."""
ABOUT = 0.25
"""A share of a figure that the paper quotes."""
SIMILAR = 0.1
"""A share: "similar", "close", "not significant", "slightly higher"."""
SMALL = 0.05
"""Of a rate: "a small loss", "slightly worse"."""
SAME = 0.02
"""Of a rate, or a share: "almost the same", "no important improvement"."""

_ROUNDING = 1e-9


class Verdict(StrEnum):
    HOLDS = "holds"
    INCONCLUSIVE = "inconclusive"
    CONTRADICTED = "contradicted"


class Unit(NamedTuple):
    scale: float
    suffix: str


PLAIN, TIMES, PERCENT, POINTS = Unit(1, ""), Unit(1, "×"), Unit(100, "%"), Unit(100, " points")


class Check(NamedTuple):
    what: str
    mean: float
    half_width: float
    unit: Unit
    wanted: str
    verdict: Verdict

    @property
    def figure(self) -> str:
        if not isfinite(self.mean + self.half_width):
            return "undefined"
        if self.half_width <= _ROUNDING * abs(self.mean):
            return f"{self.mean * self.unit.scale:.4g}{self.unit.suffix}"
        return f"{format_interval(self.mean, self.half_width, self.unit.scale)}{self.unit.suffix}"

    def as_json(self) -> dict[str, Any]:
        """`mean` and `ci` are unscaled, like a sweep's."""
        mean, half_width = (number if isfinite(number) else None for number in (self.mean, self.half_width))
        texts = {"what": self.what, "figure": self.figure, "wanted": self.wanted, "verdict": self.verdict.value}
        return {**texts, "mean": mean, "ci": half_width}


def between(what: str, sample: Sample, least: float, most: float, unit: Unit) -> Check:
    """Holds if the whole interval is in that range, and is contradicted if none of it is."""
    return _within(what, *_interval(sample), least, most, unit)


def _within(what: str, mean: float, half_width: float, least: float, most: float, unit: Unit) -> Check:
    low, high = mean - half_width, mean + half_width
    verdict = _verdict(supported=least <= low and high <= most, refuted=high < least or most < low)
    ends = [f"{end * unit.scale:.3g}" for end in (least, most)]
    wanted = f"at least {ends[0]}" if most == inf else f"at most {ends[1]}" if least == -inf else " to ".join(ends)
    return Check(what, mean, half_width, unit, wanted + unit.suffix, verdict)


def at_least(what: str, sample: Sample, least: float, unit: Unit) -> Check:
    return between(what, sample, least, inf, unit)


def at_most(what: str, sample: Sample, most: float, unit: Unit) -> Check:
    return between(what, sample, -inf, most, unit)


def rare(what: str, share: Sample, trials: Sample, most: float) -> Check:
    """Where no seed has a case, the seeds agree and prove little: n trials only show a share under about 3/n."""
    if any(share.values):
        return at_most(what, share, most, PERCENT)
    return _within(what, 0, 3 / (sum(trials.values) or nan), -inf, most, PERCENT)


def about(what: str, sample: Sample, quoted: float, unit: Unit) -> Check:
    margin = abs(quoted) * ABOUT
    return between(what, sample, quoted - margin, quoted + margin, unit)


def positive(what: str, sample: Sample, unit: Unit) -> Check:
    """A tie on every seed refutes nothing: the runs may be too short for a single case."""
    mean, half_width = _interval(sample)
    verdict = _verdict(supported=mean - half_width > 0, refuted=mean + half_width < 0)
    return Check(what, mean, half_width, unit, "above 0", verdict)


def never(what: str, *counts: Sample) -> Check:
    """Over all seeds. One case is enough to contradict it."""
    cases = sum(sum(count.values) for count in counts)
    return Check(what, cases, 0, PLAIN, "0", _verdict(supported=cases == 0, refuted=cases > 0))


def overall(checks: Iterable[Check]) -> Verdict:
    verdicts = {check.verdict for check in checks}
    return _verdict(supported=verdicts == {Verdict.HOLDS}, refuted=Verdict.CONTRADICTED in verdicts)


def _interval(sample: Sample) -> tuple[float, float]:
    """One seed, or a ratio to nothing, supports and refutes nothing."""
    if not all(map(isfinite, sample.values)):
        return nan, nan
    mean, half_width, _ = estimate(sample.values)
    return mean, inf if half_width is None else half_width


def _verdict(supported: bool, refuted: bool) -> Verdict:
    return Verdict.HOLDS if supported else Verdict.CONTRADICTED if refuted else Verdict.INCONCLUSIVE
