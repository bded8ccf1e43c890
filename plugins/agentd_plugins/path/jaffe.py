"""Jaffe's linear approximation, by which Korkmaz routes under several bounds (§5.1)."""

from pydantic import Field

from agentd.plugin import HOPS, Edge, Path, Query, Route, View, shortest_path
from agentd_plugins.path.bounded import BoundedPath

_TIE_BREAK = 1e-9
_NEARLY_NOTHING = 1e-6


class Jaffe(BoundedPath):
    """One search for the least weighted sum of the bounded metrics; with no bounds, for the fewest hops.

    It is quick, but under several bounds it can miss a route that `exact` finds.
    """

    class Options(Path.Options):
        exponent: float = Field(1, ge=0, le=1)
        """Each metric is divided by its bound to this power. Below 1, routes depend on the metrics' units."""

    options: Options

    def route(self, view: View, query: Query) -> Route | None:
        factors = [
            (metric, max(bound, _NEARLY_NOTHING) ** -self.options.exponent)
            for metric, bound in enumerate(query.bounds)
            if bound is not None
        ]
        factors.append((HOPS, _TIE_BREAK if factors else 1))

        def weight(edge: Edge) -> float:
            return sum(edge.metrics[metric] * factor for metric, factor in factors)

        self.computations += 1
        choice = shortest_path(view, query.source, query.targets, weight, query.bandwidth, query.avoid)
        return self.keep_bounds(view, query, choice)
