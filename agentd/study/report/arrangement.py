"""Decides how a sweep's cells are laid out in a figure: as curves along a numeric key, or else as bars."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from math import isfinite
from typing import NamedTuple

from agentd.model.units import MILLISECOND, SECOND, parse_bandwidth, parse_duration, parse_rate
from agentd.study.sweep.axes import Axis, Point
from agentd.study.sweep.comparison import Cell

_LOGARITHMIC_FROM = 50
"""The ratio of the largest value to the smallest."""
_READERS: list[tuple[Callable[[str], float], dict[str, float]]] = [
    (float, {"": 1}),
    (parse_duration, {"ms": MILLISECOND, "s": SECOND}),
    (parse_bandwidth, {"kbit/s": 1e3, "Mbit/s": 1e6, "Gbit/s": 1e9}),
    (parse_rate, {"calls/s": 1}),
]


class Scale(NamedTuple):
    """A varied key whose values are all quantities of one kind."""

    key: str
    label: str
    places: dict[str, float]

    @property
    def logarithmic(self) -> bool:
        return is_wide(list(self.places.values()))

    def place(self, cell: Cell) -> float:
        return self.places[cell.settings[self.key]]


def is_wide(values: Sequence[float]) -> bool:
    return min(values) > 0 and max(values) >= _LOGARITHMIC_FROM * min(values)


def scale_of(axis: Axis) -> Scale | None:
    for read, units in _READERS if len(axis.values) > 1 else ():
        with suppress(ValueError):
            amounts = {value: read(value) for value in axis.values}
            if all(map(isfinite, amounts.values())):
                unit = [name for name, size in units.items() if size <= max(*amounts.values(), min(units.values()))][-1]
                label = f"{axis.key} ({unit})" if unit else axis.key
                if axis.key == "traffic.load":
                    label = "Offered load (share of all capacity)"
                return Scale(axis.key, label, {value: amount / units[unit] for value, amount in amounts.items()})
    return None


def longest_scale(axes: Sequence[Axis]) -> Scale | None:
    return max(filter(None, map(scale_of, axes)), key=lambda scale: len(scale.places), default=None)


def curves(cells: Sequence[Cell], along: Scale | None) -> dict[str, list[Cell]]:
    """Cells that differ only along the scale, in its order, by what they have in common."""
    found: dict[str, list[Cell]] = {}
    for cell in cells:
        others = {key: value for key, value in cell.settings.items() if along is None or key != along.key}
        found.setdefault(label_of(others), []).append(cell)
    return {label: sorted(curve, key=along.place) if along else curve for label, curve in found.items()}


def label_of(point: Point) -> str:
    """Each key by its last part, unless two would then be alike."""
    ends = [key.rpartition(".")[2] for key in point]
    names = ends if len(set(ends)) == len(ends) and "]" not in "".join(ends) else list(point)
    return ", ".join(f"{name}={_spoken(value)}" for name, value in zip(names, point.values(), strict=True))


def _spoken(value: str) -> str:
    """`{use: periodic, period: 5s}` is `periodic (period 5s)`."""
    found = re.fullmatch(r"\{use: ([\w-]+), (.*)\}", value)
    return f"{found[1]} ({found[2].replace(': ', ' ')})" if found else value
