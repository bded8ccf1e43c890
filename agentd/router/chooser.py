"""Chooses one call's route at one node, again and again as it learns from crankbacks."""

from itertools import groupby

from agentd.maths.search import Edges, leanest_path
from agentd.model.adverts import Summary
from agentd.model.calls import Call, Cause
from agentd.model.dtl import Dtl, Stack, Step
from agentd.model.edges import Edge, EdgeId, EdgeKind, Vertex, arrivals, leaving
from agentd.model.feedback import Load, Loads
from agentd.model.messages import Block
from agentd.model.names import Name, beneath
from agentd.model.qos import HOPS, ZERO, Bounds, Metrics
from agentd.model.tuples import packed
from agentd.model.view import View
from agentd.plugin import answers
from agentd.plugin.kinds import Feedback, Query
from agentd.router.crossings import nucleus
from agentd.router.first_route import FirstRoute
from agentd.router.node import Node
from agentd.router.quotas import with_quotas
from agentd.router.views import Views

_NOTHING: frozenset[EdgeId] = frozenset()


class Chooser:
    """The source's, as it stands. `Entry` adds what it takes to choose a way across one group."""

    def __init__(self, node: Node, views: Views, call: Call, predict: bool, proportion: bool = False) -> None:
        self._node = node
        self._views = views
        self._call = call
        self._level = node.levels.top
        self._goal = call.destination
        self._budget = self._quota = call.bounds
        self._spent = ZERO
        self._predict = predict
        self._proportion = proportion
        self.first_route: FirstRoute | None = None
        self._keep_off: frozenset[Name] = frozenset()
        self._left_out: set[EdgeId] = set()
        self._measured: dict[EdgeId, Metrics] = {}
        self._missed: set[Name] = set()
        """Ports whose parts turned out not to hold the destination."""
        self._failed: dict[tuple[Step, ...], EdgeId] = {}
        self._sent: tuple[Step, ...] = ()
        self.route: Edges = ()
        self.stack: Stack = ()
        self.extra_hops = 0

    def choose(self, now: int) -> Stack | None:
        view = self._view()
        targets = self._targets(view)
        if not targets:
            return None
        if self._node.plugins.wants_feedback:
            self._tell(now, {link.id: link.load(now) for link in self._node.up_links})
        avoid = self._avoid(view) if self._left_out else _NOTHING
        if self._keep_off:
            avoid |= {edge.id for edge in view.edges() if edge.id.head in self._keep_off}
        while (route := self._search(now, view, targets, avoid)) is not None:
            steps = self._steps(route)
            if self._failed and steps in self._failed:
                self._left_out.add(self._failed[steps])
                avoid |= self._avoid(view)
            elif (loop := _revisit(route)) is not None:
                avoid |= {loop}
                if self.first_route is not None:
                    self.first_route.fared(now, loop.place)
            else:
                self.extra_hops = self._extra_hops(route, targets)
                self.route, self._sent, self.stack = route, steps, self._stack(steps)
                return self.stack
        return None

    def chose(self, step: EdgeId) -> Edge | None:
        return next((edge for edge in self.route if edge.id.place == step), None)

    def advertised(self, step: EdgeId) -> int | None:
        """The bandwidth that the view showed for a step of our route. Of a last leg it shows none."""
        edge = self.chose(step)
        return None if edge is None or step.kind is EdgeKind.LAST_LEG else edge.bandwidth

    def leave_out(self, step: EdgeId) -> None:
        self._left_out.add(step)

    def learn(self, block: Block) -> None:
        """From a block at one of the steps of our own route."""
        self._absorb(block)
        if block.cause is Cause.UNREACHABLE and block.edge.kind is EdgeKind.LAST_LEG:
            self._missed.add(block.edge.tail)
        elif block.leave_out:
            self._left_out.add(block.edge)
        # No route is sent twice with the same expected values, whatever the plugin or the peers do.
        self._failed[self._sent] = block.edge

    def hear(self, now: int, loads: Loads) -> Loads:
        """Hands `path` the loads of our own steps, and returns what a node upstream is to be told."""
        if self._node.plugins.wants_feedback:
            self._tell(now, {step.edge: load for step, load in zip(self._sent, loads, strict=False)})
        return loads

    def has_target(self) -> bool:
        return bool(self._targets(self._view()))

    def bottleneck(self) -> Edge | None:
        """With no route found: the first edge that is too full on the route that an idle network would give."""
        view = self._view()
        route = leanest_path(view, self._node.name, self._targets(view), self._budget)
        return next((edge for edge in route or () if edge.bandwidth < self._call.bandwidth), None)

    def _extra_hops(self, route: Edges, targets: frozenset[Vertex]) -> int:
        fewest, hops = self._views.fewest_hops(self._level), 0
        for edge in route:
            hops += edge.metrics[HOPS]
        least = float(hops)
        for target in targets:
            if fewest.get(target, least) < least:
                least = fewest[target]
        return hops - int(least)

    def _search(self, now: int, view: View, targets: frozenset[Vertex], avoid: frozenset[EdgeId]) -> Edges | None:
        query = self._query(now, targets, avoid, self._budget)
        if self._proportion:
            self._proportion = False
            if route := self._node.plugins.ask("proportioning", answers.choose, view, query):
                self.first_route = FirstRoute(self._node, query, route)
                return route
        return self._node.plugins.ask("path", answers.route, view, query)

    def _tell(self, now: int, loads: dict[EdgeId, Load]) -> None:
        self._node.plugins.ask("path", answers.hear, Feedback(now, self._goal, loads))

    def _query(self, now: int, targets: frozenset[Vertex], avoid: frozenset[EdgeId], bounds: Bounds) -> Query:
        measured = self._measured.copy()
        return packed(Query, (self._node.name, targets, self._goal, self._call.bandwidth, bounds, avoid, measured, now))

    def _absorb(self, block: Block) -> tuple[Step, ...]:
        """Takes what the block says our own steps need, and returns what it says of other choosers' steps."""
        others = []
        for step in block.needs:
            if self.chose(step.edge) is None:
                others.append(step)
            else:
                # An entry node forgets a call between tries, so a later report can be less informed.
                known = self._measured.get(step.edge, step.expected)
                self._measured[step.edge] = tuple(map(max, known, step.expected))
        return tuple(others)

    def _view(self) -> View:
        view = self._views.for_routes(self._level)
        return self._views.corrected(view, self._measured) if self._measured else view

    def _targets(self, view: View) -> frozenset[Vertex]:
        if self._goal in view.edges_out:
            return arrivals(self._goal) if leaving(self._goal) in view.edges_out else frozenset((self._goal,))
        return frozenset(
            nucleus(part)
            for part, member in self._views.survey.members.items()
            if part.group
            and member.level <= self._level
            and beneath(self._goal, part.group)
            and self._missed.isdisjoint(member.nodes)
        )

    def _avoid(self, view: View) -> frozenset[EdgeId]:
        avoid = set(self._left_out)
        for step in self._left_out:
            if step.kind is EdgeKind.CROSSING:
                avoid.update(edge.id for edge in view.out(step.tail) if edge.id.place == step)
        return frozenset(avoid)

    def _stack(self, steps: tuple[Step, ...]) -> Stack:
        levels = self._node.levels
        stack: Stack = ()
        if self._level:
            for level, run in groupby(steps, key=lambda step: levels.of_edge(step.edge)):
                stack = (Dtl(levels.groups[level], tuple(run)), *stack)
        elif steps:
            stack = (packed(Dtl, (levels.groups[0], steps, 0, (), (), ())),)
        return with_quotas(self._node, stack, self._quota, self._spent, self._predict) if self._quota else stack

    def _steps(self, route: Edges) -> tuple[Step, ...]:
        """Entering and leaving a group by one port is no step: there is nothing to expand."""
        steps = []
        for edge in route:
            edge_id = edge.id
            if not edge_id.kind:
                steps.append(packed(Step, (edge_id, edge.metrics, (), ())))
            elif edge_id.tail != edge_id.head:
                steps.append(self._group_step(edge))
        return tuple(steps)

    def _group_step(self, edge: Edge) -> Step:
        step = Step(edge.id.place, edge.metrics)
        summary = self._views.report_of(edge.id.tail) if self._call.bounds else None
        if not isinstance(summary, Summary) or step.edge in self._measured:
            return step
        if edge.id.kind is EdgeKind.CROSSING:
            return step._replace(variance=summary.variance)
        # A destination lies, on average, half a crossing inside its group.
        return step._replace(
            estimate=tuple(mean // 2 for mean in summary.mean),
            variance=tuple(variance / 4 for variance in summary.variance),
        )


def _revisit(route: Edges) -> EdgeId | None:
    """A port's ways in and out are two vertices, so a loop-free route may still pass its node twice."""
    seen = set()
    for edge in route:
        _, tail, head, _, _ = edge.id
        if tail != head:
            if head in seen:
                return edge.id
            seen.add(head)
    return None
