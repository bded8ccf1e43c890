"""What path plugins have in common."""

from agentd.maths.search import Edges, least_of_tightest
from agentd.model.view import Route, View, edges_fit
from agentd.plugin.kinds import Query


def within_bounds(view: View, query: Query, choice: Edges | None) -> Route | None:
    """The plugin's own choice if it keeps the bounds, else the route that uses least of the tightest."""
    if choice is not None and not edges_fit(choice, query.bandwidth, query.bounds):
        choice = least_of_tightest(view, query.source, query.targets, query.bounds, query.bandwidth, query.avoid)
    return None if choice is None else [edge.id for edge in choice]
