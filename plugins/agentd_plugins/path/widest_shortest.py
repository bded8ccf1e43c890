"""Apostolopoulos §2.3."""

from functools import cached_property

from agentd.maths.equal_paths import equal_paths, walk
from agentd.maths.fewest_links import FewestLinks
from agentd.maths.hop_table import HopTable
from agentd.maths.search import Edges
from agentd.plugin import Query, View
from agentd_plugins.path.precomputed import PrecomputedPath
from agentd_plugins.path.tables import Recent, widest_shortest_in


class WidestShortest(PrecomputedPath):
    """Among the routes with enough advertised bandwidth, the widest of those with fewest hops.

    Where equal routes fork, it takes a link with a chance in proportion to its bandwidth.
    """

    def select(self, table: HopTable, query: Query) -> Edges | None:
        return widest_shortest_in(table, query, self.random)

    def search(self, view: View, query: Query) -> Edges | None:
        source, targets, _, bandwidth, _, avoid, measured, _ = query
        if len(targets) == 1 and view.topology and not measured:
            fewest = self._fewest.get(view, query)
            if fewest is None:
                self._fewest.keep(view, query, fewest := FewestLinks(view, source))
            (target,) = targets
            onward = fewest.equal_paths(view, target, bandwidth, avoid)
        else:
            onward = equal_paths(view, source, targets, bandwidth, avoid)
        return None if onward is None else walk(onward, source, self.random)

    @cached_property
    def _fewest(self) -> Recent[FewestLinks]:
        return Recent()
