"""Routes from a table that was computed earlier (Apostolopoulos §6.2)."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import Literal, NamedTuple

from pydantic import Field

from agentd.maths.hop_table import HopTable
from agentd.maths.search import Edges
from agentd.model.units import HOUR, MILLISECOND, SECOND
from agentd.plugin import Duration, Edge, Path, Query, Route, View
from agentd_plugins.path.bounded import BoundedPath
from agentd_plugins.path.tables import Recent, as_now

Compute = Literal["on_demand", "periodic", "on_update"]


class _Kept(NamedTuple):
    table: HopTable
    time: int
    advertised: int
    own_links: Sequence[Edge]


class PrecomputedPath(BoundedPath, ABC):
    """A table is computed when a call first needs it, and never outlives the topology."""

    class Options(Path.Options):
        compute: Compute = "on_demand"
        """When to search: for every call, once in each `period`, or after each advert received."""
        period: Duration = Field(30 * SECOND, ge=MILLISECOND, le=24 * HOUR)
        """For `compute: periodic`: how long a table of routes is used."""

    options: Options

    @abstractmethod
    def select(self, table: HopTable, query: Query) -> Edges | None:
        """A route from a table, which knows nothing of `query.avoid`."""

    @abstractmethod
    def search(self, view: View, query: Query) -> Edges | None:
        """A route computed for this call alone."""

    def route(self, view: View, query: Query) -> Route | None:
        choice = None
        # A view that one call's crankbacks have corrected is no update, and no use to other calls.
        if self.options.compute != "on_demand" and not query.measured:
            earlier = self._from_table(view, query)
            if earlier is None:
                return None
            choice = as_now(view, query, earlier)
        if choice is None:
            self.computations += 1
            choice = self.search(view, query)
        return self.keep_bounds(view, query, choice)

    @cached_property
    def _recent(self) -> Recent[_Kept]:
        return Recent()

    def _from_table(self, view: View, query: Query) -> Edges | None:
        periodic = self.options.compute == "periodic"
        kept = self._recent.get(view, query)
        if kept and (query.now - kept.time < self.options.period if periodic else kept.advertised == view.advertised):
            choice = self.select(kept.table, query)
            # Our own links can empty without any advert, and the table would refuse calls for ever.
            if choice is not None or periodic or not _freed(kept.own_links, view.out(query.source), query.bandwidth):
                return choice
        self.computations += 1
        table = HopTable(view, query.source)
        self._recent.keep(view, query, _Kept(table, query.now, view.advertised, view.out(query.source)))
        return self.select(table, query)


def _freed(then: Sequence[Edge], now: Sequence[Edge], bandwidth: int) -> bool:
    too_full = {edge.id for edge in then if edge.bandwidth < bandwidth}
    return any(edge.id in too_full and edge.bandwidth >= bandwidth for edge in now)
