"""Performs a plan's runs, and compares their results."""

from collections.abc import Callable, Sequence
from contextlib import closing
from typing import Any, NamedTuple

from agentd.network.result import Result
from agentd.study.sweep.axes import Point, as_text, describe
from agentd.study.sweep.estimates import Estimate, estimate, paired
from agentd.study.sweep.measures import Measure, measure_of, measures
from agentd.study.sweep.plan import Plan
from agentd.study.sweep.pool import Pool
from agentd.study.sweep.runs import Outcome

Row = dict[str, Any]


class SweepProgress(NamedTuple):
    """In runs. `done` includes those that `failed`, and those `reused` from an earlier try."""

    done: int
    total: int
    failed: int = 0
    reused: int = 0


def advanced(progress: SweepProgress, outcome: Outcome) -> SweepProgress:
    return progress._replace(done=progress.done + 1, failed=progress.failed + (outcome.result is None))


SweepReporter = Callable[[SweepProgress], None]


class Cell(NamedTuple):
    """One combination of settings, with its outcome for each seed."""

    settings: Point
    outcomes: dict[int, Outcome]

    @property
    def results(self) -> dict[int, Result]:
        """Of the seeds that did not fail."""
        return {seed: one.result for seed, one in sorted(self.outcomes.items()) if one.result is not None}

    @property
    def failures(self) -> dict[int, Outcome]:
        return {seed: one for seed, one in sorted(self.outcomes.items()) if one.result is None}

    @property
    def errors(self) -> list[dict[str, Any]]:
        return [{"seed": seed, "error": one.error} for seed, one in self.failures.items()]

    def values(self, measure: Measure) -> dict[int, float]:
        return {seed: measure_of(result, measure) for seed, result in self.results.items()}

    def estimate(self, measure: Measure) -> Estimate:
        return estimate(self.values(measure).values())

    def minus(self, other: "Cell", measure: Measure) -> Estimate:
        """The paired difference."""
        return paired(self.values(measure), other.values(measure))


class Sweep:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.cells = [Cell(point, {}) for point in plan.points]
        self._by_name = {describe(cell.settings): cell for cell in self.cells}

    def cell(self, *values: Any) -> Cell:
        """By its value for each varied key, in their order."""
        point = {axis.key: as_text(value) for axis, value in zip(self.plan.axes, values, strict=True)}
        return self._by_name[describe(point)]

    def missing(self) -> list[tuple[Cell, int]]:
        """The runs that have no outcome yet, seed by seed."""
        return [(cell, seed) for seed in self.plan.seeds for cell in self.cells if seed not in cell.outcomes]

    def baseline(self, cell: Cell) -> Cell | None:
        """None for a baseline itself, and where failures leave the two no seed in common."""
        other = self._by_name[describe(self.plan.baseline(cell.settings))]
        return other if other is not cell and other.results.keys() & cell.results.keys() else None

    def rows(self) -> list[Row]:
        """What `agentd sweep --json` prints. Every row has the same keys."""
        results = (result for cell in self.cells for result in cell.results.values())
        names = list(next(map(measures, results), ["blocking"]))
        return [self._row(cell, names) for cell in self.cells]

    def _row(self, cell: Cell, names: Sequence[str]) -> Row:
        baseline = self.baseline(cell)
        own = {seed: measures(result) for seed, result in cell.results.items()}
        other = {seed: measures(result) for seed, result in baseline.results.items()} if baseline else {}
        row: Row = {"settings": cell.settings, "seeds": len(own), "baseline": baseline and baseline.settings}
        for name in names:
            values, base = ({seed: found[name] for seed, found in side.items()} for side in (own, other))
            row[name], row[f"{name}_ci"] = estimate(values.values())[:2] if values else (None, None)
            row[f"{name}_diff"], row[f"{name}_diff_ci"] = paired(values, base)[:2] if base else (None, None)
        return row | {"errors": cell.errors}


def complete(
    sweep: Sweep,
    pool: Pool,
    progress: SweepReporter | None = None,
    keep: Callable[[Point, int, Outcome], None] | None = None,
) -> None:
    """Performs the runs that have no outcome yet, and hands each to `keep` as it ends."""
    plan, missing = sweep.plan, sweep.missing()
    reused = plan.runs - len(missing)
    now, report = SweepProgress(reused, plan.runs, reused=reused), progress or (lambda _: None)
    report(now)
    with closing(pool.as_finished([plan.run(cell.settings, seed) for cell, seed in missing])) as finished:
        for index, outcome in finished:
            cell, seed = missing[index]
            cell.outcomes[seed] = outcome
            if keep is not None:
                keep(cell.settings, seed, outcome)
            report(now := advanced(now, outcome))
