"""The node where a call enters a group: it expands the step across, and restates what goes wrong inside."""

from agentd.maths.search import Edges, by_metric, least_of_tightest, shortest_path
from agentd.model.calls import Cause
from agentd.model.dtl import Dtl, Step, steps_left
from agentd.model.edges import EdgeId, EdgeKind, Vertex
from agentd.model.feedback import Loads, in_series
from agentd.model.messages import Block
from agentd.model.names import beneath
from agentd.model.qos import HOPS, Bounds, Metrics, capped, less, tighter, total, within
from agentd.model.view import View
from agentd.plugin import answers
from agentd.router.chooser import Chooser
from agentd.router.legs import Leg
from agentd.router.node import Node
from agentd.router.quotas import child_quota
from agentd.router.views import Views


class Entry(Chooser):
    def __init__(self, node: Node, views: Views, leg: Leg, dtl: Dtl, level: int) -> None:
        super().__init__(node, views, leg.call, leg.predict)
        step = dtl.steps[dtl.active]
        later = list(steps_left(leg.beyond))
        self.step = step
        self._level = level
        self._goal = step.edge.head or leg.call.destination
        self._bounds = less(leg.call.bounds, leg.spent)
        self._budget = less(self._bounds, total(step.expected for step in later))
        self._spent = leg.spent
        self._quota, self._limits = child_quota(node, dtl, dtl.active, leg.spent, leg.predict)
        self._predicted = False
        taken = {*leg.visited[:-1], *(step.edge.head for step in later)}
        self._keep_off = frozenset(name for name in taken if beneath(name, step.edge.label))

    def restate(self, block: Block | None) -> Block:
        """Our giving up, as the step that the next chooser sees. `block` is the last that we met, if any."""
        edge = self.step.edge
        if not self.has_target():
            return Block(Cause.UNREACHABLE if edge.kind is EdgeKind.LAST_LEG else Cause.NO_ROUTE, edge)
        cause = None if block is None or block.cause is Cause.UNREACHABLE else block.cause
        least = self._least()
        if least is not None and not within(least, tighter(self._budget, self._limits)):
            needs = (Step(edge, least),)
            return Block(cause or Cause.BOUND, edge, leave_out=False, needs=needs, predicted=self._predicted)
        cause = cause or (Cause.BANDWIDTH if self.bottleneck() else Cause.BOUND if least else Cause.NO_ROUTE)
        return Block(cause, edge, predicted=self._predicted)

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

    def hear(self, now: int, loads: Loads) -> Loads:
        """The steps inside the group become one, so that nobody outside learns of its links."""
        super().hear(now, loads)
        inside = len(self._sent)
        unread = sum(step.expected[HOPS] for step in self._sent[len(loads) :])
        return in_series(loads[:inside], unread), *loads[inside:]

    def _search(self, now: int, view: View, targets: frozenset[Vertex], avoid: frozenset[EdgeId]) -> Edges | None:
        allowed = tighter(self._budget, self._limits)
        if all(bound is None or bound >= 0 for bound in allowed):
            route = self._node.plugins.ask("path", answers.route, view, self._query(now, targets, avoid, allowed))
            if route is not None or not allowed:
                return route

        def least_within(bounds: Bounds) -> Edges | None:
            return least_of_tightest(view, self._node.name, targets, bounds, self._call.bandwidth, avoid)

        # Later steps may take less than was expected of them.
        allowed = tighter(self._bounds, self._limits)
        route = least_within(allowed)
        self._predicted = route is None and allowed != self._bounds and least_within(self._bounds) is not None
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
        return capped(least) if self._bounds else None
