"""The files of `agentd simulate --out`."""

import json
from collections.abc import Callable, Iterator, Sequence
from math import nan

from matplotlib.figure import Figure

from agentd.drawing.style import INK
from agentd.model.units import format_duration, seconds
from agentd.network.lab import Lab
from agentd.network.result import Result
from agentd.study.report import hot_links
from agentd.study.report.charts import add_legend, bar_chart
from agentd.study.report.page import PAGE, Plate, Section, Table, figure_files, lab_section, publish
from agentd.study.report.style import COLOURS, WIDTH, house_style, wrapped
from agentd.study.report.sweep_figures import BLOCKING
from agentd.study.report.tables import to_csv
from agentd.study.sweep.measures import measures
from agentd.study.timeline import MOST_WINDOWS, Step, Timeline

FILES = [
    PAGE,
    "result.json",
    "links.csv",
    "timeline.csv",
    *figure_files("timeline", "causes", hot_links.NAME, *(f"event-{number + 1}" for number in range(MOST_WINDOWS))),
]

_MEASURES = {
    "blocking": ("blocking", "{:.2%}"),
    "bandwidth_acceptance": ("bandwidth accepted", "{:.2%}"),
    "success_rate": ("success rate, of feasible calls", "{:.2%}"),
    "requested": ("calls requested", "{:,}"),
    "rerouted": ("calls rerouted", "{:,}"),
    "dropped": ("calls dropped", "{:,}"),
    "crankbacks_per_call": ("crankbacks per call", "{:.4f}"),
    "setup_time_mean": ("mean set-up time", "{:.4f} s"),
    "setup_time_p99": ("99th percentile of set-up time", "{:.4f} s"),
    "adverts_per_second": ("adverts, on all links", "{:,.1f} /s"),
    "path_computations_per_call": ("path computations per call", "{:.2f}"),
}


def run_files(lab: Lab, settings: Sequence[str], result: Result, timeline: Timeline) -> dict[str, bytes]:
    found = measures(result)
    summary = [(label, form.format(found[name])) for name, (label, form) in _MEASURES.items() if name in found]
    around = timeline.around_events()
    plate = Plate("timeline", _series(timeline, timeline.whole_run(), "The whole run"), _caption(timeline.whole_run()))
    sections = [
        Section("Summary", "One run gives no intervals; a sweep does.", table=Table(("measure", ">value"), summary)),
        Section("Over time", "Calls of the warm-up count here too.", [plate]),
        *_events(lab, timeline, around),
        _causes(result),
        hot_links.hot_links(lab, [result]),
        lab_section(lab, ""),
    ]
    series = [(None, timeline.whole_run()), *((seconds(at), steps) for at, steps in around.items())]
    warnings = "\n".join([*lab.warnings(), *lab.run_warnings()])
    facts = {"set": "\n".join(settings), "seed": str(lab.seed), "warnings": warnings}
    return {
        **publish(f"Simulation of {lab.name}", facts, sections),
        "result.json": f"{json.dumps(result, indent=2)}\n".encode(),
        "links.csv": to_csv(result["links"]),
        "timeline.csv": to_csv([{"around": at, **step._asdict()} for at, steps in series for step in steps]),
    }


def _events(lab: Lab, timeline: Timeline, around: dict[int, list[Step]]) -> Iterator[Section]:
    plates = [
        Plate(
            f"event-{number}",
            _series(timeline, steps, f"At {format_duration(at)}: {'; '.join(timeline.events[at])}"),
            _caption(steps),
        )
        for number, (at, steps) in enumerate(around.items(), start=1)
    ]
    notes = [f"These are the first {len(around)} of {len(timeline.events)}."] * (len(around) < len(timeline.events))
    if any(entry.at not in timeline.events for entry in lab.file.events):
        notes.append("Events after the last call has arrived are not shown.")
    if lab.file.events:
        yield Section("Around each event", " ".join(notes), plates)


def _causes(result: Result) -> Section:
    if not (causes := result["blocked_by"]):
        return Section("Why calls blocked", "None did.")
    shares = [100 * number / result["calls"]["requested"] for number in causes.values()]
    figure = bar_chart(list(causes), {"": shares}, BLOCKING, "Why calls blocked")
    caption = "A call that was turned back has the cause of its last block."
    return Section("Why calls blocked", plates=[Plate("causes", figure, caption)])


def _caption(steps: Sequence[Step]) -> str:
    return f"In steps of {steps[0].end - steps[0].start:,.6g} s." if steps else "The run is too short for a series."


def _series(timeline: Timeline, steps: Sequence[Step], title: str) -> Figure:
    def share(count: int, step: Step) -> float:
        return 100 * count / decided if (decided := step.established + step.blocked) else nan

    panels: dict[str, dict[str, Callable[[Step], float]]] = {
        "Share of\nnew calls (%)": {
            "blocked": lambda step: share(step.blocked, step),
            "cranked back": lambda step: share(step.cranked_back, step),
        },
        "In progress\n(calls)": {"": lambda step: step.in_progress},
        "Adverts\n(messages/s)": {"": lambda step: step.adverts / (step.end - step.start)},
    }
    if any(step.rerouted or step.dropped for step in steps):
        panels["Lost a path\n(calls)"] = {"rerouted": lambda step: step.rerouted, "dropped": lambda step: step.dropped}
    edges = [steps[0].start, *(step.end for step in steps)] if steps else [0.0]
    with house_style():
        figure = Figure((WIDTH, 0.6 + 1.15 * len(panels)))
        column, colours, legend = figure.subplots(len(panels), sharex=True), iter(COLOURS), {}
        for axes, (label, lines) in zip(column, panels.items(), strict=True):
            for name, value in lines.items():
                look = {"color": next(colours) if name else INK, "linewidth": 1.3, "baseline": None}
                legend[name] = axes.stairs(list(map(value, steps)), edges, **look)
            for at in (seconds(at) for at in timeline.events if edges[0] <= seconds(at) <= edges[-1]):
                legend["event"] = axes.axvline(at, color=INK, linestyle=":", linewidth=1)
            if (counted := seconds(timeline.pace.first_counted)) > edges[0]:
                legend["warm-up"] = axes.axvspan(edges[0], min(counted, edges[-1]), color="#eceef0", zorder=0)
            axes.set(ylabel=label, ylim=(0, max(1.0, 1.05 * axes.get_ylim()[1])))
            axes.margins(x=0)
        column[0].set_title(wrapped(title, 60))
        column[-1].set_xlabel("Time since the first arrival (s)")
        figure.align_ylabels()
        legend.pop("")
        add_legend(figure, list(legend.values()), list(legend))
        return figure
