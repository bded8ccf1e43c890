"""The node where a call enters a group: it expands the step across, and restates what goes wrong inside."""

from agentd.maths.search import Edges, by_metric, least_of_tightest, shortest_path
from agentd.model.calls import Cause
from agentd.model.dtl import Step, steps_left
from agentd.model.edges import EdgeId, EdgeKind, Vertex
from agentd.model.messages import Block
from agentd.model.names import beneath
from agentd.model.qos import Metrics, less, total, within
from agentd.model.view import View
from agentd.router.chooser import Chooser
from agentd.router.legs import Leg
from agentd.router.node import Node
from agentd.router.views import Views


class Entry(Chooser):
    def __init__(self, node: Node, views: Views, leg: Leg, step: Step, level: int) -> None:
        super().__init__(node, views, leg.call)
        later = list(steps_left(leg.beyond))
        self.step = step
        self._level = level
        self._goal = step.edge.head or leg.call.destination
        self._bounds = less(leg.call.bounds, leg.spent)
        self._budget = less(self._bounds, total(step.expected for step in later))
        taken = {*leg.visited[:-1], *(step.edge.head for step in later)}
        self._keep_off = frozenset(name for name in taken if beneath(name, step.edge.label))

    def restate(self, block: Block | None) -> Block:
        """Our giving up, as the step that the next chooser sees. `block` is the last that we met, if any."""
        edge = self.step.edge
        if not self.has_target():
            return Block(Cause.UNREACHABLE if edge.kind is EdgeKind.LAST_LEG else Cause.NO_ROUTE, edge)
        cause = None if block is None or block.cause is Cause.UNREACHABLE else block.cause
        least = self._least()
        if least is not None and not within(least, self._budget):
            return Block(cause or Cause.BOUND, edge, leave_out=False, needs=(Step(edge, least),))
        return Block(cause or (Cause.BANDWIDTH if self.bottleneck() else Cause.NO_ROUTE), edge)

    def pass_on(self, block: Block) -> Block:
        """A block at a later step. If a bound broke, our share of the route may be why."""
        others = self._absorb(block)
        least = None if block.leave_out else self._least()
        if least is None:
            return block._replace(needs=others)
        overspent = not within(total(edge.metrics for edge in self.route), self._budget)
        if overspent and within(least, self._budget):
            # The way within the budget runs through nodes that this route needs elsewhere.
            return block._replace(edge=self.step.edge, leave_out=True, needs=others)
        return block._replace(needs=(*others, Step(self.step.edge, least)))

    def _search(self, now: int, view: View, targets: frozenset[Vertex], avoid: frozenset[EdgeId]) -> Edges | None:
        route = None
        if all(bound is None or bound >= 0 for bound in self._budget):
            route = super()._search(now, view, targets, avoid)
        if route is None and self._bounds:
            # Later steps may take less than was expected of them.
            return least_of_tightest(view, self._node.name, targets, self._bounds, self._call.bandwidth, avoid)
        return route

    def _targets(self, view: View) -> frozenset[Vertex]:
        lost_exit = self.step.edge.kind is EdgeKind.CROSSING and self._goal not in view
        return frozenset() if lost_exit else super()._targets(view)

    def _least(self) -> Metrics | None:
        """What the step needs of each bounded metric, whichever nodes this route has taken elsewhere."""
        view = self._view()
        targets, avoid = self._targets(view), self._avoid(view)
        least = list(self.step.expected)
        for metric, bound in enumerate(self._bounds):
            if bound is not None:
                route = shortest_path(view, self._node.name, targets, by_metric(metric), self._call.bandwidth, avoid)
                if route is None:
                    return None
                least[metric] = sum(edge.metrics[metric] for edge in route)
        return tuple(least) if self._bounds else None
