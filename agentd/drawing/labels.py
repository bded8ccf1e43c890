"""Finds each label the clearest of its possible places."""

from collections.abc import Iterable
from functools import cache

import numpy as np
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from agentd.drawing.layout import Points

_SIDES = np.array([(0, -1), (0, 1), (1, 0), (-1, 0), (0.8, -0.8), (-0.8, -0.8), (0.8, 0.8), (-0.8, 0.8)])
_LINE_STEP = 5
_LINE_COST, _SOLID_COST = 6, 3
"""Of covering one sample of a line, and one square point of a marker or another label."""


@cache
def half_size(text: str, size: float, bold: bool = False) -> Points:
    font = FontProperties(size=size, weight="bold" if bold else "normal")
    return np.array([text_to_path.get_text_width_height_descent(text, font, ismath=False)[0] / 2 + 1, 0.6 * size])


class Space:
    """What is on the page so far."""

    def __init__(self, lines: Iterable[Points]) -> None:
        samples = [np.linspace(start, end, 2 + int(np.hypot(*(end - start)) / _LINE_STEP)) for start, end in lines]
        self._lines = np.concatenate([np.empty((0, 2)), *samples])
        self._boxes = np.empty((0, 2, 2))

    def take(self, centre: Points, half: Points | float) -> None:
        self._boxes = np.concatenate([self._boxes, [[centre - half, centre + half]]])

    def bounds(self) -> tuple[Points, Points]:
        return self._boxes[:, 0].min(axis=0), self._boxes[:, 1].max(axis=0)

    def beside(self, point: Points, radius: float, half: Points) -> Points:
        return self.clearest(point + _SIDES * radius + np.sign(_SIDES) * half, half)

    def clearest(self, centres: Points, half: Points, costs: Points | None = None) -> Points:
        """Takes the best of the centres, the first among equals."""
        low, high = (centres - half)[:, None], (centres + half)[:, None]
        lines = self._lines[((self._lines > low.min(axis=0)) & (self._lines < high.max(axis=0))).all(axis=1)]
        crossed = ((lines > low) & (lines < high)).all(axis=2).sum(axis=1)
        shared = np.maximum(np.minimum(high, self._boxes[:, 1]) - np.maximum(low, self._boxes[:, 0]), 0)
        total = _LINE_COST * crossed + _SOLID_COST * shared.prod(axis=2).sum(axis=1)
        best: Points = centres[np.argmin(total if costs is None else total + costs)]
        self.take(best, half)
        return best
