"""Commands that simulate a lab many times, and compare."""

from collections.abc import Sequence
from contextlib import closing
from functools import partial

from agentd.api.arguments import Amount, PathLike, duration_of, one_of, whole_number
from agentd.api.pools import pool_opener
from agentd.config.errors import AgentdError, InputError, warn
from agentd.model.units import format_duration
from agentd.network.events import PluginEvent
from agentd.network.lab import Lab, LabSource
from agentd.study.pace import pace_of
from agentd.study.sweep.axes import Vary, describe
from agentd.study.sweep.comparison import Cell, Row, Sweep, SweepProgress, SweepReporter, advanced, complete
from agentd.study.sweep.folder import JOURNAL, claim
from agentd.study.sweep.journal import Journal
from agentd.study.sweep.plan import MOST_RUNS, Plan
from agentd.study.whatif import aftermath, failure_time, ranked, single_failures


def sweep(
    lab: LabSource,
    vary: Vary = (),
    *,
    settings: Sequence[str] = (),
    seeds: int = 5,
    seed: int = 0,
    oracle: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: PathLike | None = None,
    force: bool = False,
    progress: SweepReporter | None = None,
) -> list[Row]:
    """Simulates every combination of `vary` on `seeds` seeds from `seed` on, and returns a row for each.

    `vary` is like {"traffic.load": [0.5, 0.7]}, or like ["traffic.load=0.5,0.7"]. A row has its `settings`,
    and for each measure, such as `blocking`, the mean, its 95% half-width (`blocking_ci`) and the paired
    difference from the row's `baseline` (`blocking_diff`, `blocking_diff_ci`). `pandas.json_normalize`
    makes the rows a table.

    The runs go to `jobs` processes, by default one for each core, or to the Dask cluster at `scheduler`.
    One that fails is warned of and listed in its row's `errors`. `out` names a folder for the report, from
    which the same sweep resumes; `force` lets a different one replace it. If another release of agentd made the
    folder's runs, they are read and nothing is simulated, unless with `force`.
    """
    open_pool = pool_opener(jobs, scheduler)
    plan = _plan(lab, vary, settings, seed, seeds, oracle)
    found = Sweep(plan)
    with open_pool() as pool:
        if out is None:
            complete(found, pool, progress)
        else:
            from agentd.study.report import reopening, sweep_report  # matplotlib takes a second to load

            with claim(out, plan.identity(), sweep_report.FILES, plan.files, force, may_reopen=True) as folder:
                if folder.is_reopened:
                    reopening.reopen(folder, found)
                    return found.rows()
                complete(found, pool, progress, Journal(folder.path / JOURNAL, found).keep)
                folder.write(sweep_report.sweep_files(found))
    for cell in found.cells:
        _warn_of_failures(describe(cell.settings) or plan.name, cell)
    return found.rows()


def whatif(
    lab: LabSource,
    *,
    settings: Sequence[str] = (),
    only: str | None = None,
    at: Amount | None = None,
    seeds: int = 1,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: SweepReporter | None = None,
) -> list[Row]:
    """Fails each link and each node in turn, or `only` "links" or "nodes", and returns a row for each, worst first.

    The failure comes `at` a time from the first arrival, by default once the network has filled, and lasts.
    A row has the `blocking` of the calls that arrive after it, the `baseline_blocking` of the same calls with
    no failure, and how many of the calls `in_progress` were `rerouted` or `dropped`. `collateral_blocking` and
    `collateral_dropped` leave out the calls to and from a failed node. The other arguments are as for `sweep`.
    """
    open_pool = pool_opener(jobs, scheduler)
    kinds = ("links", "nodes") if only is None else (one_of("--only", only, "links", "nodes"),)
    time = duration_of("--at", at)
    plan = _plan(lab, (), settings, seed, seeds)
    loaded = plan.lab({})
    failures = [failure for failure in single_failures(loaded.topology) if f"{failure.kind}s" in kinds]
    if loaded.file.topology.generate is not None and len({_links(plan.lab({}, one)) for one in plan.seeds}) > 1:
        raise InputError("--seeds: each seed generates other links; use one seed, or `agentd check --export` a network")
    pace = pace_of(loaded)
    time = failure_time(pace) if time is None else time
    if time > pace.last:
        raise InputError(f"--at: the last call arrives at {format_duration(pace.last, 1)}; give an earlier time")
    if not all(isinstance(event, PluginEvent) for event in loaded.events):
        warn("the lab's own link and node events are left out, so that each failure is the only one")
    cases = [(failure, Cell({}, {})) for failure in (None, *failures)]
    wanted = [(failure, cell, one) for one in plan.seeds for failure, cell in cases]
    runs = [
        plan.run({}, one)._replace(experiment=partial(aftermath, failure=failure, at=time))
        for failure, _, one in wanted
    ]
    report = progress or (lambda _: None)
    report(now := SweepProgress(0, len(runs)))
    with open_pool() as pool, closing(pool.as_finished(runs)) as finished:
        for index, outcome in finished:
            failure, cell, one = wanted[index]
            if failure is None and outcome.result is None:
                raise AgentdError(f"the run with no failure, on seed {one}: {outcome.error}")
            cell.outcomes[one] = outcome
            report(now := advanced(now, outcome))
    for failure, cell in cases:
        _warn_of_failures(str(failure), cell)
    return ranked(loaded.topology, time, cases[0][1], [(failure, cell) for failure, cell in cases if failure])


def _plan(lab: LabSource, vary: Vary, settings: Sequence[str], seed: int, seeds: int, oracle: bool = False) -> Plan:
    seed, seeds = whole_number("--seed", seed), whole_number("--seeds", seeds, 1, MOST_RUNS)
    plan = Plan(lab, vary, settings=settings, seeds=range(seed, seed + seeds), oracle=oracle)
    for warning in plan.warnings:
        warn(warning)
    return plan


def _links(lab: Lab) -> frozenset[object]:
    return frozenset(single_failures(lab.topology))


def _warn_of_failures(name: str, cell: Cell) -> None:
    seeds: dict[str | None, list[str]] = {}
    for seed, outcome in cell.failures.items():
        seeds.setdefault(outcome.error, []).append(str(seed))
    for error, these in seeds.items():
        warn(f"{name} failed on seed{'s' * (len(these) > 1)} {', '.join(these)}: {error}")
