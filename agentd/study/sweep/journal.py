"""A sweep's finished runs, a line of JSON each, from which it resumes."""

import json
import os
from contextlib import suppress
from pathlib import Path

from agentd.config.errors import AgentdError
from agentd.study.sweep.axes import Point
from agentd.study.sweep.comparison import Sweep
from agentd.study.sweep.identity import digests
from agentd.study.sweep.measures import measures
from agentd.study.sweep.runs import Outcome


def read_runs(path: Path, sweep: Sweep) -> None:
    """Gives the sweep the outcomes of its earlier tries. A run that failed, or whose line is torn, stays missing."""
    seeds = set(sweep.plan.seeds)
    with suppress(FileNotFoundError), path.open("rb") as file:
        for line in file:
            with suppress(ValueError, LookupError, TypeError, AttributeError):
                entry = json.loads(line)
                if entry["seed"] in seeds and measures(entry["result"]):
                    cell = sweep.cell(*(entry["settings"][axis.key] for axis in sweep.plan.axes))
                    cell.outcomes[entry["seed"]] = Outcome(entry["result"], cpu_time=entry["cpu_time"])


class Journal:
    def __init__(self, path: Path, sweep: Sweep) -> None:
        self._path = path
        self._files = sweep.plan.files
        self._digests = digests(self._files)
        read_runs(path, sweep)
        with path.open("a+b") as file:
            if file.tell():  # a torn line must not take the next one with it
                file.seek(-1, os.SEEK_END)
                file.write(b"" if file.read(1) == b"\n" else b"\n")

    def keep(self, point: Point, seed: int, outcome: Outcome) -> None:
        if changed := set(self._digests) - set(digests(filter(Path.is_file, self._files))):
            raise AgentdError(
                f"{min(changed).rpartition(' ')[0]} changed during the sweep; "
                "undo that and run this again to resume, or add --force to start afresh"
            )
        if outcome.result is not None:
            entry = {"settings": point, "seed": seed, "cpu_time": outcome.cpu_time, "result": outcome.result}
            with self._path.open("a", encoding="utf-8") as file:
                print(json.dumps(entry), file=file)
