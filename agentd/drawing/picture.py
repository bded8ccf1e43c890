"""Paints a map. One unit of the axes is one point, so text and geometry are measured alike."""

from collections import Counter
from math import isqrt
from typing import IO, Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from scipy.spatial import KDTree

from agentd.drawing.labels import Space, half_size
from agentd.drawing.layout import Points, lay_out
from agentd.drawing.regions import Region, regions_of
from agentd.drawing.style import FAINT, INK, own_style, printable
from agentd.drawing.subject import Pair, Subject, pair
from agentd.model.names import Name, ancestors, beneath

_PALETTE = ("#1f77b4", "#e6800f", "#2ca02c", "#9467bd", "#17a5b5", "#8c564b", "#d862b0", "#9a9b1a")
_ALARM = "#d62728"
_LINES: dict[str, dict[str, Any]] = {
    "link that it cannot see": {"color": FAINT, "linewidth": 0.5},
    "link": {"color": "#666b73", "linewidth": 0.9},
    "parallel links": {"color": "#666b73", "linewidth": 2.4},
    "link that starts down": {"color": _ALARM, "linewidth": 1, "linestyle": ":"},
    "crossing": {"color": "#7a2fb0", "linewidth": 0.8, "linestyle": "--"},
}
_MARKERS = {"node": ("o", 8), "leader": ("*", 15), "port": ("s", 8), "node that it cannot see": ("o", 4)}
_NODE_FONT, _GROUP_FONT, _TITLE_FONT = 8, 10, 13
_LONGEST_WHOLE_NAME = 8
_BORDER = 16
_DPI, _MOST_PIXELS = 150, 6_000


def paint(subject: Subject, file: IO[bytes], file_format: str) -> None:
    with own_style():
        figure = Picture(subject).figure
        dpi = min(_DPI, _MOST_PIXELS / max(figure.get_size_inches()))
        figure.savefig(file, format=file_format, dpi=dpi, metadata={"Date": None} if file_format == "svg" else None)


class Picture:
    def __init__(self, subject: Subject) -> None:
        self._subject = subject
        self._topology = topology = subject.lab.topology
        self._short = bool(subject.leaders) and max(map(len, topology.nodes)) > _LONGEST_WHOLE_NAME
        widths = [2 * half_size(self._label(node), _NODE_FONT)[0] for node in topology.nodes]
        self._places = lay_out(subject.lab, float(np.clip(np.percentile(widths, 75) + 14, 36, 80)))
        self._legend: dict[str, Line2D] = {}
        self._tops = sorted({group.partition(".")[0] for group in subject.leaders})
        self.figure = Figure()
        self._axes = self.figure.add_axes((0, 0, 1, 1))
        self._axes.set_axis_off()
        regions = regions_of(topology, self._shown_groups(), self._places)
        for shape in regions:
            self._paint_region(shape)
        self._space = Space(self._paint_links())
        roles = {node: self._role(node) for node in topology.nodes}
        self._paint_nodes(roles)
        for node, role in roles.items():
            if role != "node that it cannot see":
                half = half_size(self._label(node), _NODE_FONT)
                centre = self._space.beside(self._places[node], self._radius(node, role), half)
                self._write(centre, self._label(node), _NODE_FONT, INK)
        for shape in reversed(regions):
            self._name_region(shape)
        self._frame(regions)

    def _label(self, node: Name) -> str:
        """The groups are named around it."""
        return node.rpartition(".")[2] if self._short else node

    def _colour(self, name: Name) -> str:
        top = name.partition(".")[0]
        return _PALETTE[self._tops.index(top) % len(_PALETTE)] if top in self._tops else INK

    def _shown_groups(self) -> list[Name]:
        """A view hides the groups inside a foreign one."""
        seen = self._subject.seen
        return [group for group in self._subject.leaders if seen is None or beneath(seen.node, ancestors(group)[0])]

    def _role(self, node: Name) -> str:
        seen, leaders = self._subject.seen, self._subject.leaders
        if seen is not None and node not in seen.nodes:
            return "port" if any(node in ports for ports in seen.ports.values()) else "node that it cannot see"
        return "leader" if node in leaders.get(ancestors(node)[0], ()) else "node"

    def _is_viewer(self, node: Name) -> bool:
        return self._subject.seen is not None and node == self._subject.seen.node

    def _radius(self, node: Name, role: str) -> float:
        return 11 if self._is_viewer(node) else _MARKERS[role][1] / 2 + 1

    def _paint_region(self, shape: Region) -> None:
        colour, depth = np.array(to_rgb(self._colour(shape.group))), shape.group.count(".")
        for strength, width in ((0.6, 2 * shape.margin + 1.6), (min(0.1 + 0.11 * depth, 0.45), 2 * shape.margin)):
            tint = tuple(1 - strength * (1 - colour))
            patch = PathPatch(shape.path(), color=tint, linewidth=width, zorder=1)
            patch.set(joinstyle="round", capstyle="round")
            self._axes.add_artist(patch)

    def _paint_links(self) -> list[Points]:
        """Returns the lines that labels should keep off."""
        seen = self._subject.seen
        visible = None if seen is None else set(seen.links)
        working = Counter(pair(*link.ends) for link in self._topology.links if link.up)
        pairs: dict[str, list[Pair]] = {style: [] for style in _LINES}
        for ends in sorted({pair(*link.ends) for link in self._topology.links}):
            if not working[ends]:
                pairs["link that starts down"].append(ends)
            elif visible is not None and ends not in visible:
                pairs["link that it cannot see"].append(ends)
            else:
                pairs["link" if working[ends] == 1 else "parallel links"].append(ends)
        pairs["crossing"] = seen.crossings if seen else []
        lines = {style: [np.array([self._places[end] for end in ends]) for ends in pairs[style]] for style in pairs}
        for style, straight in lines.items():
            if straight:
                drawn = [_arc(*line) for line in straight] if style == "crossing" else straight
                crowded = style == "crossing" and len(drawn) > 60
                self._axes.add_collection(
                    LineCollection(drawn, zorder=2, alpha=0.35 if crowded else 1, **_LINES[style])
                )
                self._legend[style] = Line2D([], [], **_LINES[style])
        return [*lines["link"], *lines["parallel links"], *lines["link that starts down"]]

    def _paint_nodes(self, roles: dict[Name, str]) -> None:
        for role, (marker, size) in _MARKERS.items():
            if not (nodes := [node for node in roles if roles[node] == role]):
                continue
            hidden = role == "node that it cannot see"
            colours = [FAINT if hidden else self._colour(node) for node in nodes]
            x, y = np.array([self._places[node] for node in nodes]).T
            edge = FAINT if hidden else INK
            self._axes.scatter(x, y, size**2, colours, marker=marker, edgecolors=edge, linewidths=0.6, zorder=3)
            self._legend[role] = Line2D([], [], linestyle="", marker=marker, markersize=0.8 * size, color=edge)
        for node, role in roles.items():
            self._space.take(self._places[node], self._radius(node, role) - 1)
            if self._is_viewer(node):
                ring: dict[str, Any] = {"linestyle": "", "marker": "o", "color": _ALARM, "fillstyle": "none"}
                self._axes.plot(*self._places[node], markersize=20, markeredgewidth=1.5, zorder=3, **ring)
                self._legend["viewer"] = Line2D([], [], markersize=10, **ring)

    def _name_region(self, shape: Region) -> None:
        """Just outside its edge, high up, and nearer to its own nodes than to others."""
        leaders = self._subject.leaders[shape.group]
        shown = ", ".join(leader.removeprefix(shape.group + ".") if self._short else leader for leader in leaders[:3])
        text = f"group {shape.group}, led by {shown}{', ...' * (len(leaders) > 3)}"
        rim = shape.rim()
        # A large group's name is to be read with the whole map in sight.
        size = max(_NODE_FONT, _GROUP_FONT - shape.group.count("."), 2 * isqrt(len(self._topology.groups[shape.group])))
        half = half_size(text, size, bold=True)
        angles = np.linspace(0, 2 * np.pi, 32, endpoint=False)
        ways = np.column_stack([np.sin(angles), np.cos(angles)])
        centres = rim[np.argmax(rim @ ways.T, axis=0)] + ways * 2 + np.clip(2 * ways, -1, 1) * half
        strangers = [at for node, at in self._places.items() if not beneath(node, shape.group)]
        costs = 8 * (1 - ways[:, 1])
        if strangers:
            costs += 4 * np.maximum(half[0] + 2 * shape.margin - KDTree(strangers).query(centres)[0], 0)
        self._write(self._space.clearest(centres, half, costs), text, size, self._colour(shape.group), "bold")

    def _write(self, centre: Points, text: str, size: float, colour: str, weight: str = "normal") -> None:
        self._axes.text(
            centre[0], centre[1], text, size=size, color=colour, weight=weight, ha="center", va="center", zorder=4
        )

    def _title(self) -> str:
        lab, seen = self._subject.lab, self._subject.seen
        name = printable(lab.name[:80])
        if seen is not None:
            return f"{name}, as {seen.node} sees it"
        counts = {"node": len(lab.topology.nodes), "link": len(lab.topology.links), "group": len(self._subject.leaders)}
        return f"{name}: " + ", ".join(
            f"{count:,} {noun}{'s' * (count > 1)}" for noun, count in counts.items() if count
        )

    def _frame(self, regions: list[Region]) -> None:
        """Adds the title and the legend, and sizes the page to hold it all."""
        for shape in regions:
            rim = shape.rim()
            self._space.take((rim.min(axis=0) + rim.max(axis=0)) / 2, np.ptp(rim, axis=0) / 2 + 1)
        low, high = self._space.bounds()
        middle = (low[0] + high[0]) / 2
        size = _TITLE_FONT * max(1.0, float(high[0] - low[0]) / 900)
        title = np.array([middle, high[1] + 1.5 * size])
        self._write(title, self._title(), size, INK, "bold")
        self._space.take(title, half_size(self._title(), size, bold=True) * 1.05)
        size = _NODE_FONT * size / _TITLE_FONT
        columns = min(4, len(self._legend))
        rows = -(-len(self._legend) // columns)
        widest = max(half_size(label, size)[0] for label in self._legend)
        self._space.take(
            np.array([middle, low[1] - (rows + 1) * size]), np.array([columns * (widest + 2.5 * size), rows * size])
        )
        self._axes.legend(
            self._legend.values(),
            self._legend.keys(),
            loc="upper center",
            bbox_to_anchor=(middle, low[1] - size),
            bbox_transform=self._axes.transData,
            ncols=columns,
            fontsize=size,
            markerscale=size / _NODE_FONT,
            frameon=False,
        )
        low, high = self._space.bounds()
        self._axes.set(xlim=(low[0] - _BORDER, high[0] + _BORDER), ylim=(low[1] - _BORDER, high[1] + _BORDER))
        self.figure.set_size_inches(*(high - low + 2 * _BORDER) / 72)


def _arc(start: Points, end: Points) -> Points:
    """Bowed, so that a crossing is not taken for the link beneath it."""
    along = np.linspace(0, 1, 17)[:, None]
    return np.asarray(start + along * (end - start) + 0.4 * along * (1 - along) * (end - start)[::-1] * (-1, 1))
