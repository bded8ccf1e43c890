"""What path plugins have in common."""

from agentd.maths.search import Edges, least_of_tightest
from agentd.model.edges import EdgeId
from agentd.model.view import Route, View, edges_fit
from agentd.plugin.kinds import Query


def within_bounds(view: View, query: Query, choice: Edges | None, prune: bool = True) -> Route | None:
    """The plugin's own choice if it keeps the bounds, else the route that uses least of the tightest.

    Without `prune`, that route may use any edge with the capacity for the call, however full it looks.
    """
    if choice is not None and not edges_fit(choice, query.bandwidth, query.bounds):
        if prune:
            choice = least_of_tightest(view, query.source, query.targets, query.bounds, query.bandwidth, query.avoid)
        else:
            choice = least_of_tightest(view, query.source, query.targets, query.bounds, 0, unusable(view, query))
            # Stretch factors are tested against the call's bandwidth, which that search was not told.
            if choice is not None and not edges_fit(choice, query.bandwidth, query.bounds):
                return None
    return None if choice is None else [edge.id for edge in choice]


def unusable(view: View, query: Query) -> frozenset[EdgeId]:
    """The edges that the call could not use even on an idle network."""
    return query.avoid.union(edge.id for edge in view.edges() if edge.capacity < query.bandwidth)
