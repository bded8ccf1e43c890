"""Dijkstra's search on one metric."""

from typing import Literal

from agentd.plugin import COST, DELAY, HOPS, Edge, Path, Query, Route, View, shortest_path
from agentd.plugin.routes import unusable
from agentd_plugins.path.bounded import BoundedPath

_MORE_THAN_ANY_HOPS = 2**20


class ShortestDelay(BoundedPath):
    """The route with the least delay, or the least cost. Of equal routes it takes one with fewest hops."""

    class Options(Path.Options):
        metric: Literal["delay", "cost"] = "delay"
        """What to make least."""
        prune: bool = True
        """Leave out edges that advertise too little bandwidth. With `metric: cost`, false routes as OSPF does."""

    options: Options

    def route(self, view: View, query: Query) -> Route | None:
        metric = DELAY if self.options.metric == "delay" else COST

        def weight(edge: Edge) -> int:
            return edge.metrics[metric] * _MORE_THAN_ANY_HOPS + edge.metrics[HOPS]

        self.computations += 1
        bandwidth, avoid = (query.bandwidth, query.avoid) if self.options.prune else (0, unusable(view, query))
        choice = shortest_path(view, query.source, query.targets, weight, bandwidth, avoid)
        return self.keep_bounds(view, query, choice, self.options.prune)
