"""Apostolopoulos §2.3."""

from agentd.maths.equal_paths import equal_paths, walk
from agentd.maths.hop_table import HopTable
from agentd.maths.search import Edges
from agentd.plugin import Query, View
from agentd_plugins.path.precomputed import PrecomputedPath
from agentd_plugins.path.tables import widest_shortest_in


class WidestShortest(PrecomputedPath):
    """Among the routes with enough advertised bandwidth, the widest of those with fewest hops.

    Where equal routes fork, it takes a link with a chance in proportion to its bandwidth.
    """

    def select(self, table: HopTable, query: Query) -> Edges | None:
        return widest_shortest_in(table, query, self.random)

    def search(self, view: View, query: Query) -> Edges | None:
        onward = equal_paths(view, query.source, query.targets, query.bandwidth, query.avoid)
        return None if onward is None else walk(onward, query.source, self.random)
