"""Runs studies, and judges their claims."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from importlib.resources import as_file, files
from pathlib import Path
from typing import Any

from agentd.study.papers.design import Experiment, Study
from agentd.study.papers.evidence import Findings, Measurements
from agentd.study.papers.tasks import Analysis, Simulation, Task
from agentd.study.papers.verdicts import Verdict, overall
from agentd.study.sweep.comparison import SweepProgress, SweepReporter, advanced
from agentd.study.sweep.folder import claim
from agentd.study.sweep.identity import identify
from agentd.study.sweep.pool import Pool
from agentd.study.sweep.runs import Outcome

COMMANDS = "commands.sh"


class Rerun:
    """One study, checked and ready. Its files last as long as `held`."""

    def __init__(self, study: Study, quick: bool, held: ExitStack) -> None:
        self.study = study
        self._quick = quick
        self._held = held
        self._labs = held.enter_context(as_file(files(f"{__package__}.{study.name}")))
        self.tasks = {experiment.name: self._tasks(experiment) for experiment in study.experiments}

    def seeds(self, experiment: Experiment) -> int:
        return experiment.quick_seeds if self._quick else experiment.seeds

    def all_tasks(self) -> list[Task]:
        return [task for tasks in self.tasks.values() for task in tasks]

    def keep_in(self, path: Path, force: bool) -> None:
        """Writes the lab files and the commands there, and takes up any runs that it holds."""
        commands = [task.command for task in self.all_tasks() if isinstance(task, Simulation)]
        script = "\n\n".join(
            ["# The study's sweeps. Run them in this folder, or in a copy of its lab files.", *commands]
        )
        contents = {lab.name: lab.read_bytes() for lab in sorted(self._labs.glob("*.yaml"))}
        contents |= {COMMANDS: f"{script}\n".encode()} if commands else {}
        with claim(path, identify("study", self.study.name, (), quick=self._quick), contents, (), force) as folder:
            folder.write(contents)
        for task in self.all_tasks():
            task.resume(path / task.part.name, force, self._held)

    def findings(self) -> Findings:
        return {name: Measurements(row for task in tasks for row in task.rows()) for name, tasks in self.tasks.items()}

    def _tasks(self, experiment: Experiment) -> list[Task]:
        seeds = self.seeds(experiment)
        return [
            (Analysis if part.analysis else Simulation)(part, self._labs, seeds, self._quick)
            for part in experiment.parts
        ]


def perform(reruns: Sequence[Rerun], pool: Pool, progress: SweepReporter | None = None) -> None:
    tasks = [task for rerun in reruns for task in rerun.all_tasks()]
    total = sum(task.plan.runs for task in tasks)
    reused = total - sum(len(task.sweep.missing()) for task in tasks)
    now, report = SweepProgress(reused, total, reused=reused), progress or (lambda _: None)

    def ended(outcome: Outcome) -> None:
        nonlocal now
        report(now := advanced(now, outcome))

    report(now)
    for task in tasks:
        task.perform(pool, ended)


def judge(study: Study, found: Findings) -> Iterator[dict[str, Any]]:
    """What `agentd study --json` prints."""
    for one in study.claims:
        checks = list(one.checks(found))
        verdict = overall(checks)
        yield {
            "paper": study.name,
            "number": one.number,
            "claim": one.words,
            "source": one.source,
            "holds": verdict is Verdict.HOLDS,
            "verdict": verdict.value,
            "measured": f"{verdict}: {'; '.join(f'{check.what}: {check.figure}' for check in checks)}",
            "checks": [check.as_json() for check in checks],
        }
