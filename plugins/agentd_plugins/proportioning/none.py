"""No proportioning."""

from agentd.plugin import Proportioning, Query, Route, View


class NoProportioning(Proportioning):
    """Leaves every route to the `path` plugin."""

    def choose(self, view: View, query: Query) -> Route | None:
        return None
