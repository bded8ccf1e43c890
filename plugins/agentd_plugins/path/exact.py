"""A label search under several bounds."""

from pydantic import Field

from agentd.maths.constrained import TooManyLabels, constrained_path
from agentd.maths.search import least_of_tightest
from agentd.plugin import HOPS, Path, Query, Route, View, by_metric, shortest_path


class Exact(Path):
    """Finds a route within all the bounds whenever the view has one, unless it reaches `max_labels` first.

    It takes the route whose largest share of any bound is least; with no bounds, the one with fewest hops.
    """

    class Options(Path.Options):
        max_labels: int = Field(5000, ge=1, le=1_000_000)
        """The most partial routes to make for one call. At the cap it takes the route that uses least of the
        tightest bound, if that keeps the others, and else refuses the call."""

    options: Options

    def route(self, view: View, query: Query) -> Route | None:
        source, targets, avoid = query.source, query.targets, query.avoid
        bandwidth, bounds = query.bandwidth, query.bounds
        self.computations += 1
        if all(bound is None for bound in bounds):
            edges = shortest_path(view, source, targets, by_metric(HOPS), bandwidth, avoid)
        else:
            try:
                edges = constrained_path(view, source, targets, bounds, bandwidth, avoid, self.options.max_labels)
            except TooManyLabels:
                self.computations += 1
                edges = least_of_tightest(view, source, targets, bounds, bandwidth, avoid)
        return None if edges is None else [edge.id for edge in edges]
