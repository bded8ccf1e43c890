"""Estimates with their intervals, as lines or as bars. Axis labels should name their units."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from agentd.drawing.style import INK
from agentd.study.report.style import COLOURS, DASHES, HEIGHT, MARKERS, WIDTH, house_style, wrapped
from agentd.study.sweep.estimates import Estimate

_LEGEND_CHARACTERS = 84
_ROW_HEIGHT = 0.17


class Series(NamedTuple):
    label: str
    x: Sequence[float | Estimate]
    y: Sequence[float | Estimate]
    look: int | None = None
    """Which colour, marker and dashes; by default, its place in the list."""


def line_chart(
    series: Sequence[Series], x_label: str, y_label: str, title: str = "", *, log_x: bool = False, log_y: bool = False
) -> Figure:
    with house_style():
        figure = Figure((WIDTH, HEIGHT))
        axes = figure.add_subplot(xlabel=wrapped(x_label, 80), ylabel=wrapped(y_label, 45), title=wrapped(title, 70))
        handles = []
        for place, one in enumerate(series):
            number = place if one.look is None else one.look
            (x, x_errors), (y, y_errors) = _with_errors(one.x), _with_errors(one.y)
            look: dict[str, Any] = {
                "color": COLOURS[number % len(COLOURS)],
                "marker": MARKERS[number % len(MARKERS)],
                "linestyle": DASHES[number % len(DASHES)],
            }
            handles.append(axes.errorbar(x, y, y_errors, x_errors, elinewidth=0.8, **look).lines[0])
        for axis, logarithmic, scale in ((axes.xaxis, log_x, axes.set_xscale), (axes.yaxis, log_y, axes.set_yscale)):
            if logarithmic:
                scale("log")
                low, high = axis.get_view_interval()
                axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,)))
                axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
                axis.set_minor_formatter(NullFormatter())
        if not log_y and all(mean >= 0 for one in series for mean in _with_errors(one.y)[0]):
            axes.set_ylim(0, 1.04 * axes.get_ylim()[1])
            for handle in handles:
                handle.set_clip_on(False)  # or a marker at 0 would be cut in half
        elif not log_y:
            axes.axhline(0, color=INK, linewidth=0.8)
        add_legend(figure, handles, [one.label for one in series])
        return figure


def bar_chart(
    labels: Sequence[str],
    parts: Mapping[str, Sequence[float | Estimate]],
    x_label: str,
    title: str = "",
    *,
    stacked: bool = False,
) -> Figure:
    """A row for each label, since settings are long words. In it, a bar for each part, or one of them all."""
    with house_style():
        names = [wrapped(label, 44) for label in labels]
        abreast = 1 if stacked else len(parts)
        lines = max(abreast, *(name.count("\n") + 1 for name in names))
        figure = Figure((WIDTH, 1.0 + len(names) * (lines + 0.7) * _ROW_HEIGHT))
        axes = figure.add_subplot(xlabel=wrapped(x_label, 50), title=wrapped(title, 45))
        handles, ends, height = [], [0.0] * len(names), 0.7 / abreast
        for number, values in enumerate(parts.values()):
            widths, errors = _with_errors(values)
            rows = [row + (number % abreast - (abreast - 1) / 2) * height for row in range(len(names))]
            colour, whiskers = COLOURS[number % len(COLOURS)], {"ecolor": INK, "elinewidth": 0.8}
            handles.append(axes.barh(rows, widths, height, ends, xerr=errors, color=colour, error_kw=whiskers))
            if stacked:
                ends = [end + width for end, width in zip(ends, widths, strict=True)]
        _frame_bars(axes, names, any(mean < 0 for values in parts.values() for mean in _with_errors(values)[0]))
        add_legend(figure, handles, list(parts))
        return figure


def add_legend(figure: Figure, handles: Sequence[Any], labels: Sequence[str]) -> None:
    """Below the axes, where it hides nothing; the figure grows to hold it."""
    if not any(labels):
        return
    texts = [wrapped(label, _LEGEND_CHARACTERS - 10) for label in labels]
    columns = max(1, min(len(texts), _LEGEND_CHARACTERS // (max(map(len, texts)) + 8)))
    lines = -(-sum(text.count("\n") + 1 for text in texts) // columns)
    figure.set_figheight(figure.get_figheight() + 1.15 * _ROW_HEIGHT * lines)
    figure.legend(handles, texts, loc="outside lower center", ncols=columns, handlelength=2.6)


def _frame_bars(axes: Axes, names: Sequence[str], signed: bool) -> None:
    axes.use_sticky_edges = False  # or the longest stack would touch the edge
    axes.autoscale_view()
    axes.set_yticks(range(len(names)), names)
    axes.set_ylim(len(names) - 0.5, -0.5)
    axes.grid(visible=False, axis="y")
    axes.locator_params(axis="x", nbins=6)
    axes.axvline(0, color=INK, linewidth=0.8)
    if not signed:
        axes.set_xlim(left=0)


def _with_errors(values: Sequence[float | Estimate]) -> tuple[list[float], list[float] | None]:
    estimates = [value if isinstance(value, Estimate) else Estimate(value) for value in values]
    errors = [float("nan") if one.half_width is None else one.half_width for one in estimates]
    return [one.mean for one in estimates], errors if any(one.half_width for one in estimates) else None
