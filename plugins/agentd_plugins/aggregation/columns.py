"""A crossing as a row of integers, for schemes that treat each parameter alone and name ports by number."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from heapq import heappop, heappush
from operator import add
from typing import NamedTuple

from agentd.model.qos import capped
from agentd.plugin import UNLIMITED, Name, Qos, Table

BANDWIDTH, CAPACITY, STRETCH, FIRST_METRIC = range(4)
_STRETCH_SCALE = 1000

Link = tuple[int, int, int]
"""From one port to another, with its value in one column."""


class Algebra(NamedTuple):
    """How the values of one column combine along a path."""

    join: Callable[[int, int], int]
    start: int
    sign: int
    """Times a value, this makes less better."""


def algebra(column: int) -> Algebra:
    if column in (BANDWIDTH, CAPACITY):
        return Algebra(min, UNLIMITED, -1)
    return Algebra(max if column == STRETCH else add, 0, 1)


def to_columns(qos: Qos) -> tuple[int, ...]:
    # Rounded down, so that rounding refuses no request.
    return qos.bandwidth, qos.capacity, int(min(qos.stretch * _STRETCH_SCALE, UNLIMITED)), *qos.metrics


def to_qos(values: Sequence[int]) -> Qos:
    return Qos(values[BANDWIDTH], values[CAPACITY], capped(values[FIRST_METRIC:]), values[STRETCH] / _STRETCH_SCALE)


def rebuild_mesh(links: Mapping[int, Iterable[Link]], width: int, ports: Sequence[Name]) -> Table:
    """Gives each pair, in each of `width` columns, its best path over that column's links, or else 0."""
    count = len(ports)
    zeros = [[0] * count] * count
    matrices = [
        _best_values(links[column], count, algebra(column)) if column in links else zeros for column in range(width)
    ]
    return {
        (entry, exit_): [to_qos(values)]
        for entry, rows in zip(ports, zip(*matrices, strict=True), strict=True)
        for exit_, values in zip(ports, zip(*rows, strict=True), strict=True)
        if entry != exit_
    }


def _best_values(links: Iterable[Link], count: int, rules: Algebra) -> list[list[int]]:
    join, start, sign = rules
    out: list[list[tuple[int, int]]] = [[] for _ in range(count)]
    for tail, head, value in links:
        out[tail].append((head, value))
    matrix = []
    for source in range(count):
        settled: dict[int, int] = {}
        queue = [(sign * start, source)]
        while queue:
            key, port = heappop(queue)
            if port not in settled:
                settled[port] = so_far = sign * key
                for head, value in out[port]:
                    if head not in settled:
                        heappush(queue, (sign * join(so_far, value), head))
        if len(settled) < count:
            raise ValueError("the links do not join every port to every other")
        matrix.append([settled[port] for port in range(count)])
    return matrix
