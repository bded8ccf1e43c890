"""Keeping tables of routes, and reading them after the view has moved on."""

from random import Random
from typing import Generic, TypeVar

from agentd.maths.equal_paths import walk
from agentd.maths.hop_table import HopTable
from agentd.maths.search import Edges
from agentd.plugin import Query, Vertex, View

MAX_TABLES = 16
"""A node has one live view for each level; the tables of views that are gone must not pile up."""

Kept = TypeVar("Kept")


class Recent(Generic[Kept]):
    """Something for each topology and source. It forgets what was least recently used."""

    def __init__(self) -> None:
        self._kept: dict[tuple[int, Vertex], Kept] = {}

    def get(self, view: View, query: Query) -> Kept | None:
        key = view.topology, query.source
        kept = self._kept.pop(key, None)
        if kept is not None:
            self._kept[key] = kept
        return kept

    def keep(self, view: View, query: Query, kept: Kept) -> None:
        self._kept[view.topology, query.source] = kept
        if len(self._kept) > MAX_TABLES:
            del self._kept[next(iter(self._kept))]


def widest_shortest_in(table: HopTable, query: Query, random: Random) -> Edges | None:
    for paths in table.sets(query.targets):
        if paths.width >= query.bandwidth:
            return walk(table.equal_paths(query.targets, paths), query.source, random)
    return None


def as_now(view: View, query: Query, choice: Edges) -> Edges | None:
    """A precomputed route with the view's present values, or None if this call cannot take it."""
    present = []
    for old in choice:
        edge = next((edge for edge in view.out(old.tail) if edge.id == old.id and edge.head == old.head), None)
        if edge is None or edge.id in query.avoid:
            return None
        present.append(edge)
    return tuple(present)
