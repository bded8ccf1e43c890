"""The figures of a sweep."""

from collections.abc import Callable, Sequence

from matplotlib.figure import Figure

from agentd.model.calls import Cause
from agentd.study.report.arrangement import Scale, curves, is_wide, label_of, longest_scale
from agentd.study.report.charts import Series, bar_chart, line_chart
from agentd.study.report.page import Plate
from agentd.study.sweep.comparison import Cell, Sweep
from agentd.study.sweep.estimates import Estimate

NAMES = ("blocking", "difference", "adverts", "computations", "crankbacks", "setup-time", "causes")
BLOCKING = "Blocking (% of calls)"
_MOST_BARS, _MOST_CURVES = 48, 16


class SweepFigures:
    """Of the cells that have a result, of which there must be one."""

    def __init__(self, sweep: Sweep) -> None:
        self._sweep = sweep
        self._cells = [cell for cell in sweep.cells if cell.results]
        axes, traffic_keys = sweep.plan.axes, sweep.plan.traffic_keys
        self._traffic = longest_scale([axis for axis in axes if axis.key in traffic_keys])
        self._tuning = longest_scale([axis for axis in axes if axis.key not in traffic_keys])
        self._along = self._traffic or self._tuning

    def blocking(self) -> list[Plate]:
        hint = "" if self._traffic else " For curves against load, vary traffic.load too."
        plates = [self._measure("blocking", "blocking", 100, BLOCKING, "Blocking", f"Calls that were blocked.{hint}")]
        if compared := [cell for cell in self._cells if self._sweep.baseline(cell)]:
            plan = self._sweep.plan
            first = label_of({key: values[0] for key, values in plan.axes if key not in plan.traffic_keys})
            label = "Change in blocking (percentage points)"
            figure = self._chart(compared, self._traffic, self._difference, label, f"Compared with {first}")
            caption = "Paired by seed, on the same calls. A change whose interval misses 0 is unlikely to be chance."
            plates.append(Plate("difference", figure, caption))
        return plates

    def costs(self) -> list[Plate]:
        label, title = "Path computations (per call)", "Processing"
        return [
            self._against_adverts(),
            self._measure("computations", "path_computations_per_call", 1, label, title, "Searches, on all nodes."),
        ]

    def signalling(self) -> list[Plate]:
        crankbacks = ("Crankbacks (per 100 calls)", "Crankbacks", "Normal and predicted, retried or not.")
        setup_time = ("Mean set-up time (ms)", "Set-up time", "Of established calls: link delay, with crankbacks.")
        return [
            self._measure("crankbacks", "crankbacks_per_call", 100, *crankbacks),
            self._measure("setup-time", "setup_time_mean", 1000, *setup_time),
        ]

    def causes(self) -> list[Plate]:
        cells = self._cells[:_MOST_BARS]
        parts: dict[str, Sequence[float]] = {
            cause: [100 * cell.estimate(f"blocked_{cause}").mean for cell in cells] for cause in Cause
        }
        if not (parts := {cause: shares for cause, shares in parts.items() if any(shares)}):
            return []
        title = "Why calls blocked" + _first_of(self._cells, _MOST_BARS)
        figure = bar_chart([self._label(cell) for cell in cells], parts, BLOCKING, title, stacked=True)
        return [Plate("causes", figure, "A call that was turned back has the cause of its last block.")]

    def _measure(self, name: str, measure: str, factor: float, label: str, title: str, caption: str) -> Plate:
        figure = self._chart(self._cells, self._along, lambda cell: cell.estimate(measure).scaled(factor), label, title)
        return Plate(name, figure, caption)

    def _difference(self, cell: Cell) -> Estimate:
        return cell.minus(self._sweep.baseline(cell) or cell, "blocking").scaled(100)

    def _chart(
        self, cells: Sequence[Cell], along: Scale | None, value: Callable[[Cell], Estimate], label: str, title: str
    ) -> Figure:
        if along is None:
            shown = cells[:_MOST_BARS]
            labels, values = [self._label(cell) for cell in shown], [value(cell) for cell in shown]
            return bar_chart(labels, {"": values}, label, title + _first_of(cells, _MOST_BARS))
        # A curve keeps its look in a figure that leaves out those before it.
        looks = list(curves(self._cells, along))
        series = [
            Series(name, list(map(along.place, curve)), list(map(value, curve)), look=looks.index(name))
            for name, curve in curves(cells, along).items()
        ]
        title += _first_of(series, _MOST_CURVES)
        return line_chart(series[:_MOST_CURVES], along.label, label, title, log_x=along.logarithmic)

    def _against_adverts(self) -> Plate:
        along = self._tuning or self._traffic
        series = [
            Series(
                name,
                [cell.estimate("adverts_per_second") for cell in curve],
                [cell.estimate("blocking").scaled(100) for cell in curve],
            )
            for name, curve in curves(self._cells, along).items()
        ]
        wide = is_wide([cell.estimate("adverts_per_second").mean for cell in self._cells])
        title = "Blocking against advert traffic" + _first_of(series, _MOST_CURVES)
        figure = line_chart(series[:_MOST_CURVES], "Adverts (messages/s, on all links)", BLOCKING, title, log_x=wide)
        joined = f" A line joins the values of {along.key}, in order." if along else ""
        return Plate("adverts", figure, f"Lower and further left is better.{joined}")

    def _label(self, cell: Cell) -> str:
        return label_of(cell.settings) or self._sweep.plan.name


def _first_of(things: Sequence[object], most: int) -> str:
    return f" (the first {most} of {len(things)})" if len(things) > most else ""
