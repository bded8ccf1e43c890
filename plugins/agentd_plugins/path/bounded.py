"""The last step of every built-in path plugin."""

from abc import ABC

from agentd.maths.search import Edges
from agentd.model.view import edges_fit
from agentd.plugin import Path, Query, Route, View, within_bounds


class BoundedPath(Path, ABC):
    def keep_bounds(self, view: View, query: Query, choice: Edges | None, prune: bool = True) -> Route | None:
        """`within_bounds`, with its search counted."""
        if choice is None:
            return None
        if not query.bounds or edges_fit(choice, query.bandwidth, query.bounds):
            return [edge.id for edge in choice]
        self.computations += 1
        return within_bounds(view, query, choice, prune)
