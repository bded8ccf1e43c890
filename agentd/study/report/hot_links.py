"""A map of how full each link ran, and of where calls were refused."""

from collections.abc import Sequence
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure

from agentd.drawing.labels import Space, half_size
from agentd.drawing.layout import lay_out
from agentd.drawing.style import INK
from agentd.model.names import DEFAULT_LINK_ID, Name
from agentd.network.lab import Lab
from agentd.network.result import Result
from agentd.study.report.page import Plate, Section, Table
from agentd.study.report.style import house_style

NAME = "hot-links"
_LISTED = 10
_MOST_NODES, _MOST_NAMED = 500, 60
_FONT, _SPACING, _THINNEST, _THICKEST = 8, 50, 1.6, 7
_BAR_ROOM, _BORDER, _LEAST_WIDTH = 52, 10, 430
"""In points, as is all on the map."""


class Use(NamedTuple):
    tail: Name
    head: Name
    id: str
    utilisation: float
    blocked: float


def hot_links(lab: Lab, results: Sequence[Result], text: str = "") -> Section:
    """The means of these results, which must all have the same links."""
    uses = [_mean_use(same) for same in zip(*(result["links"] for result in results), strict=True)]
    uses.sort(key=lambda use: (-use.blocked, -use.utilisation))
    rows = [
        (
            tail,
            head + ("" if link_id == DEFAULT_LINK_ID else f" [{link_id}]"),
            f"{full:.1%}",
            f"{blocked:,.1f}".removesuffix(".0"),
        )
        for tail, head, link_id, full, blocked in uses[:_LISTED]
    ]
    caption = (
        "Each half of a link is the direction that leaves the nearer node. "
        "The more set-ups it refused, the thicker it is. Of parallel links, the hottest shows."
    )
    # Another release may have made a different network of the same lab.
    nodes = lab.topology.outgoing
    can_draw = len(nodes) <= _MOST_NODES and all(use.tail in nodes for use in uses)
    plates = [Plate(NAME, _map(lab, uses), caption)] if can_draw else []
    return Section("Hot links", text, plates, Table(("from", "to", ">mean utilisation", ">refused"), rows))


def _mean_use(same: Sequence[dict[str, Any]]) -> Use:
    utilisation, blocked = (fmean(link[key] for link in same) for key in ("utilisation", "blocked"))
    return Use(same[0]["from"], same[0]["to"], same[0]["id"], utilisation, blocked)


def _map(lab: Lab, hottest_first: Sequence[Use]) -> Figure:
    places = lay_out(lab, _SPACING)
    uses = hottest_first[::-1]
    most = max(use.blocked for use in uses) or 1
    with house_style():
        figure = Figure()
        figure.set_layout_engine("none")
        axes = figure.add_axes((0, 0, 1, 1))
        axes.set_axis_off()
        halves = LineCollection(
            [np.array([places[use.tail], (places[use.tail] + places[use.head]) / 2]) for use in uses],
            array=[100 * use.utilisation for use in uses],
            linewidths=[_THINNEST + (_THICKEST - _THINNEST) * use.blocked / most for use in uses],
            cmap=ListedColormap(colormaps["inferno_r"](np.linspace(0.1, 0.9, 20))),
            norm=Normalize(0, 100),
        )
        axes.add_collection(halves)
        across, up = np.array(list(places.values())).T
        axes.scatter(across, up, s=50, color="white", edgecolors=INK, zorder=3)
        space = Space(np.array([places[use.tail], places[use.head]]) for use in uses if use.tail < use.head)
        for place in places.values():
            space.take(place, 4)
        hot = {end for use in hottest_first[:_LISTED] for end in use[:2]}
        for node in (node for node in places if len(places) <= _MOST_NAMED or node in hot):
            x, y = space.beside(places[node], 6, half_size(node, _FONT))
            backing = {"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 0.5}
            axes.text(x, y, node, size=_FONT, color=INK, ha="center", va="center", bbox=backing, zorder=4)
        low, high = space.bounds()
        side = max(_BORDER, (_LEAST_WIDTH - high[0] + low[0]) / 2)
        low, high = low - (side, _BAR_ROOM), high + np.array([side, _BORDER])
        axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
        figure.set_size_inches(*(high - low) / 72)
        bar = figure.add_axes((0.25, 32 / (high[1] - low[1]), 0.5, 8 / (high[1] - low[1])))
        figure.colorbar(halves, bar, orientation="horizontal", label="Mean utilisation (% of capacity)")
        return figure
