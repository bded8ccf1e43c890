"""The files of `agentd sweep --out`."""

from collections.abc import Iterator
from typing import Any

from agentd.model.intervals import format_interval
from agentd.study.report import hot_links, sweep_figures
from agentd.study.report.page import PAGE, Section, Table, figure_files, lab_section, publish
from agentd.study.report.tables import to_csv
from agentd.study.sweep.axes import describe
from agentd.study.sweep.comparison import Cell, Row, Sweep
from agentd.study.sweep.measures import measures

FILES = [PAGE, "runs.csv", "summary.csv", *figure_files(*sweep_figures.NAMES, hot_links.NAME)]

_COLUMNS = {
    ">blocking (%)": ("blocking", 100),
    ">paired change (points)": ("blocking_diff", 100),
    ">bandwidth accepted (%)": ("bandwidth_acceptance", 100),
    ">success rate (%)": ("success_rate", 100),
    ">crankbacks per 100 calls": ("crankbacks_per_call", 100),
    ">set-up time (ms)": ("setup_time_mean", 1000),
    ">adverts/s": ("adverts_per_second", 1),
}


def sweep_files(sweep: Sweep, figures: bool = True, simulated_by: str = "") -> dict[str, bytes]:
    """`simulated_by` names the release that made the runs, if that is not this one."""
    plan, rows = sweep.plan, sweep.rows()
    first = plan.points[0]
    facts = {
        "varied": "\n".join(f"{key}: {', '.join(values)}" for key, values in plan.axes),
        "set": "\n".join(plan.settings),
        "seeds": ", ".join(map(str, plan.seeds)),
        "warnings": "\n".join(plan.warnings),
        "simulated by": simulated_by,
    }
    sections = [
        *_failures(sweep, can_resume=not simulated_by),
        _summary(sweep, rows),
        *(_figures(sweep) if figures else ()),
        lab_section(plan.lab(first), f"With {describe(first)}." if first else ""),
    ]
    return {
        **publish(f"Sweep of {plan.name}", facts, sections),
        "runs.csv": to_csv([_run(cell, seed) for cell in sweep.cells for seed in plan.seeds]),
        "summary.csv": to_csv([row["settings"] | _flat(row) for row in rows]),
    }


def _run(cell: Cell, seed: int) -> dict[str, Any]:
    outcome = cell.outcomes[seed]
    return {
        **cell.settings,
        "seed": seed,
        "error": outcome.error,
        **(measures(outcome.result) if outcome.result else {}),
    }


def _flat(row: Row) -> Row:
    flat = {key: value for key, value in row.items() if key not in ("settings", "errors")}
    return flat | {"baseline": row["baseline"] and describe(row["baseline"])}


def _failures(sweep: Sweep, can_resume: bool) -> Iterator[Section]:
    failed = [(cell, seed, outcome) for cell in sweep.cells for seed, outcome in cell.failures.items()]
    if failed:
        rows = [(describe(cell.settings), seed, outcome.error) for cell, seed, outcome in failed]
        text = "They are left out of every mean below." + " Running the sweep again tries only these." * can_resume
        traceback = next((outcome.traceback for *_, outcome in failed if outcome.traceback), "")
        yield Section("Runs that failed", text, table=Table(("settings", ">seed", "error"), rows), listing=traceback)


def _summary(sweep: Sweep, rows: list[Row]) -> Section:
    plan = sweep.plan
    columns = {header: how for header, how in _COLUMNS.items() if any(row.get(how[0]) is not None for row in rows)}
    lines = [
        [
            *row["settings"].values(),
            row["seeds"],
            *(format_interval(row[name], row[f"{name}_ci"], factor) for name, factor in columns.values()),
        ]
        for row in rows
    ]
    text = "Means over the seeds. Each ± and each error bar is half of a 95% interval, from Student's t."
    if len(plan.seeds) == 1:
        text = "One seed gives no intervals, so any difference here may be chance."
    if any(row["baseline"] for row in rows):
        same = f" with the same {' and '.join(plan.traffic_keys)}" if plan.traffic_keys else ""
        text += f" A paired change is from the first row{same}, which was offered the same calls."
    return Section("Summary", text, table=Table([*(axis.key for axis in plan.axes), ">seeds", *columns], lines))


def _figures(sweep: Sweep) -> Iterator[Section]:
    if not (cells := [cell for cell in sweep.cells if cell.results]):
        return
    figures = sweep_figures.SweepFigures(sweep)
    yield Section("Blocking", plates=figures.blocking())
    yield Section("What routing costs", plates=figures.costs())
    yield Section("Signalling", plates=figures.signalling())
    causes = figures.causes()
    yield Section("Why calls blocked", "" if causes else "None did.", causes)
    worst = max(cells, key=lambda cell: cell.estimate("blocking").mean)
    seed = min(worst.results)
    lab = sweep.plan.lab(worst.settings, seed)
    results, text = list(worst.results.values()), "Means over the seeds"
    if len({tuple((link["from"], link["to"], link["id"]) for link in result["links"]) for result in results}) > 1:
        results, text = results[:1], f"Each seed has a network of its own. This is that of seed {seed}"
    where = f", where most calls blocked: {describe(worst.settings)}" if len(cells) > 1 else ""
    yield hot_links.hot_links(lab, results, f"{text}{where}.")
