"""The baseline of Apostolopoulos §4."""

from functools import cached_property
from typing import NamedTuple

from agentd.maths.equal_paths import equal_paths, walk
from agentd.maths.hop_table import HopTable
from agentd.maths.search import Edges
from agentd.model.view import idle
from agentd.plugin import HOPS, EdgeId, Query, Route, View
from agentd_plugins.path.bounded import BoundedPath
from agentd_plugins.path.tables import Recent, as_now, widest_shortest_in


class _Kept(NamedTuple):
    table: HopTable
    advertised: int
    configured: list[tuple[EdgeId, int, int]]


class Static(BoundedPath):
    """Widest-shortest routes by capacity, whatever the load. They are computed again only if the network changes.

    Use it with the trigger `never`, since it reads no advertised bandwidth.
    """

    def route(self, view: View, query: Query) -> Route | None:
        choice = None
        if not query.measured:
            earlier = widest_shortest_in(self._table(view, query), query, self.random)
            if earlier is None:
                return None
            choice = as_now(view, query, earlier)
        if choice is None:
            choice = self._search(view, query)
        return self.keep_bounds(view, query, choice, prune=False)

    @cached_property
    def _recent(self) -> Recent[_Kept]:
        return Recent()

    def _table(self, view: View, query: Query) -> HopTable:
        kept = self._recent.get(view, query)
        if kept and kept.advertised == view.advertised:
            return kept.table
        # A crossing's capacity and length can change while the view keeps all its edges.
        configured = [(edge.id, edge.capacity, edge.metrics[HOPS]) for edge in view.edges()]
        if kept and kept.configured == configured:
            table = kept.table
        else:
            self.computations += 1
            table = HopTable(idle(view), query.source)
        self._recent.keep(view, query, _Kept(table, view.advertised, configured))
        return table

    def _search(self, view: View, query: Query) -> Edges | None:
        self.computations += 1
        onward = equal_paths(idle(view), query.source, query.targets, query.bandwidth, query.avoid)
        return None if onward is None else as_now(view, query, walk(onward, query.source, self.random))
