"""Random faults in virtual time."""

import shlex
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from agentd.api.arguments import PathLike, whole_number
from agentd.api.loading import load_lab, output_path
from agentd.api.pools import MOST_JOBS
from agentd.config.errors import InputError, warn
from agentd.config.writing import lab_yaml, replacing, unwritable
from agentd.network.lab import Lab, LabSource
from agentd.sim.chaos.campaign import Run, run_seeds
from agentd.sim.chaos.scenarios import bare
from agentd.sim.chaos.shrinking import shrunk
from agentd.sim.chaos.trial import Verdict, trial
from agentd.study.sweep.comparison import SweepProgress, SweepReporter

DEFAULT_SEEDS = 100
MOST_SEEDS = 10**9


def chaos(
    lab: LabSource | None = None,
    *,
    settings: Sequence[str] = (),
    seeds: int | None = None,
    seed: int = 0,
    jobs: int = 1,
    out: PathLike | None = None,
    replay: bool = False,
    progress: SweepReporter | None = None,
) -> dict[str, Any]:
    """Injects random faults under call load, for `seeds` seeds (100) from `seed` on, and lists the `violations`.

    Without a lab, each seed makes its own hierarchy and mix of plugins. With `out`, the first failure of each
    invariant is shrunk to a lab file in that folder. `replay` runs a lab's own traffic and events instead, once,
    under the same checks. `progress` hears of each run, and counts a violation as `failed`.
    """
    if lab is None and (replay or settings):
        raise InputError(f"{'--replay' if replay else '--set'}: this needs a LAB; name a lab file")
    if replay and seeds is not None:
        raise InputError("--seeds: a replay is one run; remove it, and choose that run with --seed")
    seeds = whole_number("--seeds", DEFAULT_SEEDS if seeds is None else seeds, 1, MOST_SEEDS)
    seed, jobs = whole_number("--seed", seed), whole_number("--jobs", jobs, 1, MOST_JOBS)
    # Values that a lab draws from ranges are settled once, so that a seed means the same in any range of seeds.
    given = None if lab is None else load_lab(lab, settings, seed if replay else 0)
    if given is not None and replay:
        verdict = trial(given)
        violations = [_violation(seed, verdict)] if verdict.invariant else []
        return {"runs": 1, "calls": verdict.calls, "faults": {}, "violations": violations}
    base = None if given is None else bare(given)
    violations, calls, faults = [], 0, Counter[str]()
    for done, run in enumerate(run_seeds(base, range(seed, seed + seeds), jobs), start=1):
        calls += run.verdict.calls
        faults.update(run.scenario.faults)
        if run.verdict.invariant:
            first = all(earlier["invariant"] != run.verdict.invariant for earlier in violations)
            violations.append(_violation(run.seed, run.verdict))
            if first and out is not None:
                try:
                    violations[-1] |= _keep(run, Path(out), given)
                except InputError as error:  # what the runs have found is worth more than the file
                    warn(str(error))
        if progress is not None:
            progress(SweepProgress(done, seeds, len(violations)))
    return {"runs": seeds, "calls": calls, "faults": dict(sorted(faults.items())), "violations": violations}


def _violation(seed: int, verdict: Verdict) -> dict[str, Any]:
    return {"seed": seed, "invariant": verdict.invariant, "message": verdict.message, "file": None, "replay": None}


def _keep(run: Run, folder: Path, given: Lab | None) -> dict[str, str]:
    path = folder / f"{run.verdict.invariant}-{run.seed}.yaml"
    if given is not None:
        output_path("--out", path, given)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except (OSError, ValueError) as error:
        raise unwritable(folder, error) from None
    data, verdict = shrunk(run.scenario.data, run.seed, run.verdict)
    command = shlex.join(["agentd", "chaos", "--replay", "--seed", str(run.seed), "--", str(path)])
    command = command if str(path).startswith("-") else command.replace(" -- ", " ", 1)
    with replacing(path) as file:
        for comment in (f"{verdict.invariant}: {verdict.message}", command):
            file.write(f"# {''.join(char if char.isprintable() else ' ' for char in comment)}\n")
        file.write(lab_yaml(data))
    return {"file": str(path), "replay": command}
