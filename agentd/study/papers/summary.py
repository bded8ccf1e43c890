"""The page of `agentd study --out`: every verdict, and the figures of every experiment."""

import json
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from matplotlib.figure import Figure

from agentd.config.errors import InputError, warn
from agentd.study.papers.design import Experiment, Plot, Study
from agentd.study.papers.evidence import Measurements
from agentd.study.papers.rerun import COMMANDS, Rerun
from agentd.study.papers.tasks import Simulation
from agentd.study.papers.verdicts import Verdict
from agentd.study.report.charts import Series, bar_chart, line_chart
from agentd.study.report.page import PAGE, Plate, Section, Table, figure_files, publish
from agentd.study.sweep.estimates import Estimate, estimate
from agentd.study.sweep.folder import Folder

VERDICTS = "verdicts.json"
_HOW = (
    "Each ± and each error bar is half of a 95% interval over the seeds, paired where two settings are compared. "
    "A claim holds if every interval lies within what it needs. It is contradicted if any lies wholly outside, and is "
    "otherwise inconclusive. The papers' own networks were only in their figures, so these run on stand-ins: a "
    "contradiction says that a finding does not carry over to ours, and not that the paper's measurement was wrong."
)


def file_names(studies: Sequence[Study]) -> list[str]:
    plates = (name for study in studies for experiment in study.experiments for name in _plate_names(study, experiment))
    return [PAGE, VERDICTS, *figure_files(*plates)]


def summary_files(reruns: Sequence[Rerun], verdicts: list[dict[str, Any]], quick: bool) -> dict[str, bytes]:
    tallies = {
        rerun.study.name: Counter(row["verdict"] for row in verdicts if row["paper"] == rerun.study.name)
        for rerun in reruns
    }
    rows = [[paper, *(tally[verdict] for verdict in Verdict)] for paper, tally in tallies.items()]
    sections = [Section("Verdicts", _HOW, table=Table(("paper", *(f">{verdict}" for verdict in Verdict)), rows))]
    for rerun in reruns:
        study, found = rerun.study, rerun.findings()
        sections.append(Section(study.title, study.stand_ins, table=_claims(study, verdicts)))
        sections += [_experiment(rerun, experiment, found[experiment.name]) for experiment in study.experiments]
    size = "quick: few seeds and short runs, so more is inconclusive" if quick else "full"
    page = publish("The papers, rerun", {"size": size}, sections)
    return {**page, VERDICTS: f"{json.dumps(verdicts, indent=2)}\n".encode()}


def stored_verdicts(folder: Folder, papers: Sequence[str]) -> list[dict[str, Any]]:
    """Of another release, whose experiments and claims need not be ours. So they are not judged again."""
    rows = [row for row in json.loads(folder.read(VERDICTS) or "[]") if row["paper"] in papers]
    afresh = "to run the study with this agentd, choose another folder, or add --force"
    if not rows:
        raise InputError(
            f"--out: {folder.path} is from {folder.made_by}, and has no verdicts on this; {afresh}. "
            f"Its sweeps open with the commands in each {COMMANDS}"
        )
    found = ", ".join(dict.fromkeys(row["paper"] for row in rows))
    warn(f"the verdicts in {folder.path}, on {found}, are from {folder.made_by}, so nothing is run; {afresh}")
    return rows


def _claims(study: Study, verdicts: list[dict[str, Any]]) -> Table:
    def lines(row: dict[str, Any]) -> Iterator[list[str]]:
        words = [row["number"], f"{row['claim']} ({row['source']})", row["verdict"]]
        for check in row["checks"]:
            short = "" if check["verdict"] == Verdict.HOLDS or len(row["checks"]) == 1 else f" ({check['verdict']})"
            yield [*words, check["what"], check["figure"], check["wanted"] + short]
            words = [""] * len(words)

    rows = [line for row in verdicts if row["paper"] == study.name for line in lines(row)]
    return Table(("", "claim", "verdict", "measure", ">measured", "needed"), rows)


def _experiment(rerun: Rerun, experiment: Experiment, found: Measurements) -> Section:
    paper, tasks = rerun.study.name, rerun.tasks[experiment.name]
    names = _plate_names(rerun.study, experiment)
    plates = [Plate(name, _figure(plot, found), "") for name, plot in zip(names, experiment.plots, strict=True)]
    text = f"{rerun.seeds(experiment)} seeds. The data are in {', '.join(f'{paper}/{t.part.name}' for t in tasks)}."
    text += f" The sweeps' commands are in {paper}/{COMMANDS}." * any(isinstance(task, Simulation) for task in tasks)
    return Section(f"{paper.capitalize()}: {experiment.title}", text, plates)


def _plate_names(study: Study, experiment: Experiment) -> list[str]:
    return [f"{study.name}-{experiment.name}-{number}" for number in range(1, len(experiment.plots) + 1)]


def _figure(plot: Plot, found: Measurements) -> Figure:
    scale = 100 if plot.title.endswith("(%)") else 1
    values: dict[str, dict[str | None, list[float]]] = {}
    for row in found.having(plot.measure, plot.only):
        if plot.x in row.labels or plot.series in row.labels:
            name = row.labels.get(plot.series, "")
            by_x = values.setdefault(f"{plot.series} {name}" if name[:1].isdigit() else name, {})
            by_x.setdefault(row.labels.get(plot.x), []).append(row.values[plot.measure] * scale)
    curves = {name: {x: estimate(sample) for x, sample in by_x.items()} for name, by_x in values.items()}
    xs = list(dict.fromkeys(x for curve in curves.values() for x in curve if x is not None))
    if not plot.x_title:
        nothing = Estimate(0)
        return bar_chart(xs, {name: [curve.get(x, nothing) for x in xs] for name, curve in curves.items()}, plot.title)
    places = [float(re.split(r"[ %]", x)[0]) for x in xs]
    series = [Series(name, places, [curve.get(x) or curve[None] for x in xs]) for name, curve in curves.items()]
    return line_chart(series, plot.x_title, plot.title, log_y=plot.log)
