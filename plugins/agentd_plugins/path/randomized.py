"""Apostolopoulos §5.1."""

from collections.abc import Sequence
from functools import cached_property
from typing import Annotated, Literal, Self
from weakref import WeakKeyDictionary

from pydantic import Field, model_validator

from agentd.maths.equal_paths import walk
from agentd.maths.hop_table import HopTable, PathSet
from agentd.maths.search import Edges
from agentd.plugin import Bandwidth, Query, Route, Vertex, View, mistake
from agentd_plugins.path.precomputed import Compute, PrecomputedPath

DISCOUNTS = {"conservative": (0.3, 0.7), "aggressive": (0.6, 0.9)}
MAX_EMPTY_SETS = 10_000

_Share = Annotated[float, Field(ge=0, le=1)]
_Empty = set[tuple[frozenset[Vertex], int]]


class Randomized(PrecomputedPath):
    """Takes stale adverts as hints: draws a route's length at random, favouring wide routes near the usual length.

    The widest routes of h hops weigh their width times C^|h − H|, where H is the fewest hops that look wide
    enough. Use it with `trunk_reservation`, which limits the harm that long routes do.
    """

    class Options(PrecomputedPath.Options):
        compute: Compute = "on_update"
        """When to search: for every call, once in each `period`, or after each advert received."""
        setting: Literal["conservative", "aggressive"] = "conservative"
        """How readily other lengths are drawn: C is 0.3 to 0.7, or 0.6 to 0.9."""
        discount: tuple[_Share, _Share] | None = None
        """In place of `setting`: [C for the largest request, C for the smallest]."""
        largest_request: Bandwidth = Field(5_000_000, ge=1)
        """C falls evenly with a call's bandwidth, and is at its least from here up."""
        equal_width: bool = True
        """Also draw longer routes that are only as wide as a shorter one."""
        max_hops: int = Field(16, ge=1, le=64)
        """The longest of those routes. The shortest route, and any that is strictly wider, may be longer."""
        if_none_fits: Literal["refuse", "widest"] = "refuse"
        """If no route looks wide enough: refuse the call, or take the widest route's length as H."""

        @model_validator(mode="after")
        def _discount_rises(self) -> Self:
            if self.discount and self.discount[0] > self.discount[1]:
                raise mistake("write the lower value first, like [0.3, 0.7]", "discount")
            return self

    options: Options

    def weights(self, sets: Sequence[PathSet], bandwidth: int) -> list[float] | None:
        """Of each set, the shortest first; None to refuse the call."""
        options = self.options
        usual = next((paths for paths in sets if paths.width >= bandwidth), None)
        if usual is None:
            if options.if_none_fits == "refuse" or not sets:
                return None
            usual = max(sets, key=lambda paths: paths.width)
        low, high = options.discount or DISCOUNTS[options.setting]
        discount = high - (high - low) * min(1, bandwidth / options.largest_request)
        if not usual.width:
            return [float(paths is usual) for paths in sets]
        return [paths.width * discount ** abs(paths.hops - usual.hops) for paths in sets]

    def select(self, table: HopTable, query: Query) -> Edges | None:
        rising = table.sets(query.targets)
        empty = self._empty.setdefault(table, set())
        if len(empty) > MAX_EMPTY_SETS:
            empty.clear()
        sets = sorted(rising + [paths for paths in self._equal(rising) if (query.targets, paths.hops) not in empty])
        # Drawing again after an empty set gives the same chances as knowing all the empty ones first.
        while (weights := self.weights(sets, query.bandwidth)) is not None:
            (paths,) = self.random.choices(sets, weights)
            if paths in rising:
                return walk(table.equal_paths(query.targets, paths), query.source, self.random)
            if (edges := table.longer_path(query.targets, paths, self.random)) is not None:
                return edges
            empty.add((query.targets, paths.hops))
            sets.remove(paths)
        return None

    def search(self, view: View, query: Query) -> Edges | None:
        return self.select(HopTable(view, query.source, query.avoid), query)

    def keep_bounds(self, view: View, query: Query, choice: Edges | None, prune: bool = True) -> Route | None:
        route = super().keep_bounds(view, query, choice, prune)
        if route is None and self.options.if_none_fits == "widest":
            return super().keep_bounds(view, query, choice, prune=False)
        return route

    @cached_property
    def _empty(self) -> WeakKeyDictionary[HopTable, _Empty]:
        """The lengths at which no longer route was found, for as long as each table lives."""
        return WeakKeyDictionary()

    def _equal(self, rising: list[PathSet]) -> list[PathSet]:
        """The lengths in between, each with the width of the set before it. Some may hold no path."""
        if not (self.options.equal_width and rising and rising[0].hops):
            return []
        limit = self.options.max_hops + 1
        ends = [*(min(paths.hops, limit) for paths in rising[1:]), limit]
        return [
            PathSet(hops, paths.width)
            for paths, end in zip(rising, ends, strict=True)
            for hops in range(paths.hops + 1, end)
        ]
