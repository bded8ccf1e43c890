"""What a study is made of: experiments that measure, and claims that are judged on their measurements."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import NamedTuple

from agentd.network.lab import Lab
from agentd.study.papers.evidence import Findings, Labels, Observations
from agentd.study.papers.verdicts import Check

Checks = Callable[[Findings], Iterable[Check]]


class Axis(NamedTuple):
    """One `--vary`."""

    name: str
    key: str
    values: Mapping[str, str]
    """As `--set` takes them, by what the paper calls them."""


@dataclass(frozen=True)
class Part:
    """An ordinary `agentd sweep` of one of the study's lab files, unless it has an `analysis`."""

    name: str
    lab: str
    axes: Sequence[Axis] = ()
    labels: Labels = field(default_factory=dict)
    """What its runs have in common, to tell them from those of the experiment's other parts."""
    settings: Sequence[str] = ()
    quick: Sequence[str] = ()
    """Under `--quick`, these take the place of settings of the same keys."""
    oracle: bool = False
    analysis: Callable[[Lab], Observations] | None = None
    """Runs in place of each simulation, for what no result holds. It must be a function of a module."""


class Plot(NamedTuple):
    """One figure. `x` and `series` name labels; a series that lacks `x` is a level line."""

    measure: str
    title: str
    """With the unit. One that ends in (%) is of a share."""
    x: str
    series: str = ""
    x_title: str = ""
    """Given where the labels of `x` start with numbers. Otherwise each has a row."""
    only: Labels = MappingProxyType({})
    log: bool = False


@dataclass(frozen=True)
class Experiment:
    name: str
    title: str
    parts: Sequence[Part]
    plots: Sequence[Plot]
    seeds: int
    quick_seeds: int


class Claim(NamedTuple):
    number: str
    words: str
    source: str
    """Where the paper makes it."""
    checks: Checks
    """The claim holds if all of them do."""


class Claims(list[Claim]):
    def add(self, number: str, words: str, source: str) -> Callable[[Checks], None]:
        """A decorator, so that a claim's words stand above its checks."""
        return lambda checks: self.append(Claim(number, words, source, checks))


@dataclass(frozen=True)
class Study:
    name: str
    """Also that of the folder with its lab files."""
    title: str
    stand_ins: str
    """How our networks and runs differ from the paper's."""
    experiments: Sequence[Experiment]
    claims: Sequence[Claim]
