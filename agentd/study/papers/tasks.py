"""One part of an experiment, made ready to run, and kept in its own folder where there is one."""

import json
import shlex
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, closing, suppress
from functools import partial
from pathlib import Path
from typing import Any

from agentd.config.errors import AgentdError
from agentd.network.lab import Lab
from agentd.network.result import Result
from agentd.study.papers.design import Part
from agentd.study.papers.evidence import REFUSED, Labels, Observations, Row
from agentd.study.report import sweep_report
from agentd.study.report.page import PAGE
from agentd.study.report.tables import to_csv
from agentd.study.sweep.axes import Point, describe
from agentd.study.sweep.comparison import Sweep
from agentd.study.sweep.folder import JOURNAL, Folder, claim
from agentd.study.sweep.journal import Journal
from agentd.study.sweep.measures import measures
from agentd.study.sweep.plan import Plan
from agentd.study.sweep.pool import Pool
from agentd.study.sweep.runs import Outcome, Run

_KEPT, _TABLE = "observations.json", "observations.csv"


class Task(ABC):
    def __init__(self, part: Part, labs: Path, seeds: int, quick: bool) -> None:
        self.part = part
        self._quick = quick
        by_key = {setting.partition("=")[0]: setting for setting in (*part.settings, *(part.quick if quick else ()))}
        vary = {axis.key: list(axis.values.values()) for axis in part.axes}
        settings = list(by_key.values())
        self.plan = Plan(labs / part.lab, vary, settings=settings, seeds=range(seeds), oracle=part.oracle)
        self.sweep = Sweep(self.plan)
        self._folder: Folder | None = None

    @abstractmethod
    def resume(self, path: Path, force: bool, held: ExitStack) -> None:
        """Claims the folder for as long as `held`, and takes up what an earlier try left there."""

    def perform(self, pool: Pool, ended: Callable[[Outcome], None]) -> None:
        """A verdict must not rest on the runs that happened to succeed, so one that fails ends the study."""
        missing = self.sweep.missing()
        with closing(pool.as_finished([self._run(cell.settings, seed) for cell, seed in missing])) as outcomes:
            for index, outcome in outcomes:
                cell, seed = missing[index]
                if outcome.result is None:
                    where = ", ".join(filter(None, (self.part.name, describe(cell.settings), f"seed {seed}")))
                    raise AgentdError(f"the run of {where} failed: {outcome.error}")
                cell.outcomes[seed] = outcome
                self._keep(cell.settings, seed, outcome)
                ended(outcome)
        if self._folder is not None and (missing or not self._is_written(self._folder.path)):
            self._folder.write(self._files())

    def rows(self) -> Iterator[Row]:
        for cell in self.sweep.cells:
            varied = {
                axis.name: next(label for label, value in axis.values.items() if value == cell.settings[axis.key])
                for axis in self.part.axes
            }
            for seed, result in cell.results.items():
                for labels, values in self._observations(result):
                    yield Row({**self.part.labels, **varied, **labels}, seed, values)

    def _run(self, point: Point, seed: int) -> Run:
        return self.plan.run(point, seed)

    def _keep(self, point: Point, seed: int, outcome: Outcome) -> None:
        return

    @abstractmethod
    def _observations(self, result: Result) -> Observations: ...

    @abstractmethod
    def _is_written(self, path: Path) -> bool: ...

    @abstractmethod
    def _files(self) -> Mapping[str, bytes]: ...


class Simulation(Task):
    """Its folder is the one that its `command` would write, and either resumes the other."""

    _journal: Journal | None = None

    @property
    def command(self) -> str:
        """To be run beside the lab files."""
        flags = [("--vary", f"{key}={','.join(values)}") for key, values in self.plan.axes]
        flags += [("--set", setting) for setting in self.plan.settings]
        last = ("--seeds", str(len(self.plan.seeds)), *["--oracle"] * self.part.oracle, "--out", self.part.name)
        return " \\\n    ".join(map(shlex.join, (("agentd", "sweep", self.part.lab), *flags, last)))

    def resume(self, path: Path, force: bool, held: ExitStack) -> None:
        self._folder = held.enter_context(claim(path, self.plan.identity(), sweep_report.FILES, self.plan.files, force))
        self._journal = Journal(path / JOURNAL, self.sweep)

    def _keep(self, point: Point, seed: int, outcome: Outcome) -> None:
        if self._journal is not None:
            self._journal.keep(point, seed, outcome)

    def _observations(self, result: Result) -> Observations:
        figures = _numbers({key: value for key, value in result.items() if key != "links"})
        yield {}, {**dict(figures), **measures(result), REFUSED: 1 - result["bandwidth_acceptance"]}

    def _is_written(self, path: Path) -> bool:
        return (path / PAGE).exists()

    def _files(self) -> Mapping[str, bytes]:
        # Drawing every sweep would be a fifth of a quick study, and all on one core.
        return sweep_report.sweep_files(self.sweep, figures=not self._quick)


class Analysis(Task):
    """It is kept only once it is whole."""

    def resume(self, path: Path, force: bool, held: ExitStack) -> None:
        identity = self.plan.identity() | {"command": "study", "seeds": len(self.plan.seeds)}
        self._folder = held.enter_context(claim(path, identity, (_KEPT, _TABLE), self.plan.files, force))
        if not force:
            with suppress(FileNotFoundError):
                for cell, results in zip(self.sweep.cells, json.loads((path / _KEPT).read_bytes()), strict=True):
                    cell.outcomes.update(zip(self.plan.seeds, map(Outcome, results), strict=True))

    def _run(self, point: Point, seed: int) -> Run:
        assert self.part.analysis is not None
        return super()._run(point, seed)._replace(experiment=partial(_analyse, self.part.analysis))

    def _observations(self, result: Result) -> Observations:
        observations: list[tuple[Labels, dict[str, float]]] = result["observations"]
        return observations

    def _is_written(self, path: Path) -> bool:
        return (path / _KEPT).exists()

    def _files(self) -> Mapping[str, bytes]:
        rows = list(self.rows())
        blank = dict.fromkeys(name for row in rows for name in row.labels)
        tidy = [
            {**blank, **row.labels, "seed": row.seed, "measure": measure, "value": value}
            for row in rows
            for measure, value in row.values.items()
        ]
        kept = json.dumps([list(cell.results.values()) for cell in self.sweep.cells])
        return {_TABLE: to_csv(tidy), _KEPT: kept.encode()}


def _analyse(analysis: Callable[[Lab], Observations], lab: Lab) -> Result:
    return {"observations": list(analysis(lab))}


def _numbers(value: Any, name: str = "") -> Iterator[tuple[str, float]]:
    """By dotted names, like `calls.routed` and `flows.0.blocked`."""
    if isinstance(value, int | float):
        yield name, value
    elif isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _numbers(item, f"{name}.{key}" if name else str(key))
