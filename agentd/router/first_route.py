"""A call's first route, where `proportioning` picked it, and what that plugin is owed about it."""

from agentd.maths.search import Edges
from agentd.model.edges import EdgeId
from agentd.plugin import answers
from agentd.plugin.kinds import Query
from agentd.router.node import Node


class FirstRoute:
    def __init__(self, node: Node, query: Query, edges: Edges) -> None:
        self._plugins = node.plugins
        self._plugin = node.plugins.plugins["proportioning"]
        self._query = query
        self._route = tuple(edge.id for edge in edges)
        self._told = False

    def fared(self, now: int, blocked_at: EdgeId | None) -> None:
        """Only the first word counts, whatever a retry achieves. A time-out blames the first step."""
        if not self._told and self._in_force():
            step = blocked_at and next((edge for edge in self._route if edge.place == blocked_at), self._route[0])
            self._plugins.ask("proportioning", answers.outcome, self._query._replace(now=now), self._route, step)
        self._told = True

    def ended(self, now: int) -> None:
        if self._in_force():
            held = now - self._query.now
            self._plugins.ask("proportioning", answers.ended, self._query._replace(now=now), self._route, held)

    def _in_force(self) -> bool:
        """A plugin that was swapped in since knows nothing of this call."""
        return self._plugins.plugins["proportioning"] is self._plugin
