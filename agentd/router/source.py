"""A call's life at its source: set-up, time-out, rerouting, and its end."""

from agentd.model.calls import Call, CallEvent, CallState, Cause, Change
from agentd.model.edges import EdgeId
from agentd.model.messages import Block
from agentd.model.names import Name
from agentd.model.qos import ZERO, Metrics
from agentd.model.tuples import packed
from agentd.model.units import MILLISECOND
from agentd.router.chooser import Chooser
from agentd.router.legs import Leg
from agentd.router.node import Node
from agentd.router.signalling import Signalling
from agentd.router.statistics import Failure, FailureKind
from agentd.router.timers import NEVER, Timer
from agentd.router.views import Views

REROUTING_PAUSES = (100 * MILLISECOND, 400 * MILLISECOND)
"""Just after a failure the view is at its worst, and still counts the call's own old path as taken.
So a call that finds no new path tries again after about these pauses before it is dropped."""


class Source:
    def __init__(self, node: Node, views: Views, signalling: Signalling) -> None:
        self.node = node
        self.views = views
        self.signalling = signalling
        self.calls: dict[str, OwnCall] = {}
        self.pending = 0
        """New calls that await their outcome."""

    def place(self, now: int, call: Call, holding: int | None, lease: int | None) -> None:
        if call.source != self.node.name:
            raise ValueError(f"the call's source is {call.source}, not {self.node.name}")
        if call.destination == self.node.name:
            raise ValueError(f"{self.node.name} cannot call itself; name another node")
        if call.id in self.calls:
            raise ValueError(f"{self.node.name} already has a call with the id {call.id}")
        if lease is not None and lease <= 0:
            raise ValueError("a lease must be longer than 0")
        node = self.node
        if self.pending >= node.config.limits.setups:
            node.refuse("setups", "a new call")
            node.statistics.failures.append(Failure(now, FailureKind.BLOCKED, call, Cause.OVERLOAD, None))
            node.outbox.events.append(CallEvent(Change.BLOCKED, call, cause=Cause.OVERLOAD, routed=False))
            return
        self.pending += 1
        own = self.calls[call.id] = OwnCall(self, call, now, NEVER if holding is None else now + holding, lease)
        own.attempt(now)


class OwnCall:
    __slots__ = (
        "_ends",
        "_first",
        "_lease",
        "_leg",
        "_pauses",
        "_source",
        "_started",
        "_timer",
        "call",
        "lease",
        "path",
        "spent",
        "state",
    )

    def __init__(self, source: Source, call: Call, now: int, ends: int, lease: int | None) -> None:
        self._source = source
        self.call = call
        self.state = CallState.SETUP
        self.path: tuple[Name, ...] | None = None
        self.spent: Metrics | None = None
        self._started = now
        self._ends = ends
        self._leg: Leg | None = None
        self._first = Chooser(source.node, source.views, call, predict=True, proportion=True)
        self._pauses = 0
        self._timer = Timer(source.node.timers, self._on_timer)
        self.lease = lease
        self._lease: Timer | None = None
        if lease is not None:
            self._lease = Timer(source.node.timers, self._on_lease)
            self.renew(now)

    def renew(self, now: int) -> None:
        if self._lease is None or self.lease is None:
            raise ValueError(f"the call {self.call.id} has no lease to renew")
        self._lease.set(now + self.lease)

    def attempt(self, now: int, failed: EdgeId | None = None) -> None:
        node = self._source.node
        first = self.state is CallState.SETUP
        chooser = self._first if first else Chooser(node, self._source.views, self.call, predict=True)
        if failed is not None:
            chooser.leave_out(failed)
        self._wait_until(now + node.config.setup_timeout)
        self._start(now, chooser, crankbacks=0, predict=True)

    def _start(self, now: int, chooser: Chooser, crankbacks: int, predict: bool) -> None:
        node = self._source.node
        retries = node.config.max_crankbacks
        leg = self._leg = Leg(self.call, (node.name,), ZERO, 0, retries, crankbacks, predict)
        leg.origin, leg.chooser = self, chooser
        self._source.signalling.route(now, leg, fresh=True)

    def release(self, now: int) -> None:
        """A call in set-up still gets its outcome, and ends as soon as it is established."""
        self._ends = now
        if self.state is not CallState.SETUP:
            self.abandon(now)

    def abandon(self, now: int, cause: Cause | None = None) -> None:
        leg = self._let_go(now)
        if self.state is CallState.SETUP:
            self._refuse(now, leg, cause or Cause.LINK_DOWN)
        else:
            self._finish(now, packed(CallEvent, (Change.RELEASED, self.call, None, None, cause, 0, True, 0, "")))

    def turned_back(self, now: int, block: Block) -> None:
        self._first_route_fared(now, block.edge)

    def connected(self, now: int, leg: Leg, spent: Metrics) -> None:
        self._first_route_fared(now, None)
        change = Change.ESTABLISHED if self.state is CallState.SETUP else Change.REROUTED
        self._source.pending -= self.state is CallState.SETUP
        self.state, self.path, self.spent = CallState.ESTABLISHED, leg.path, spent
        event = (change, self.call, leg.path, spent, None, leg.crankbacks, True, now - self._started, "")
        self._source.node.outbox.events.append(packed(CallEvent, event))
        self._timer.clear()
        if self._ends <= now:
            self.abandon(now)
        else:
            self._timer.no_later_than(self._ends)

    def failed(self, now: int, leg: Leg, block: Block | None) -> None:
        self._leg = None
        node = self._source.node
        if block is not None and block.cause is Cause.DATAPLANE:
            self._refuse(now, leg, block.cause, block.edge, detail=block.detail)
        elif self.state is not CallState.ESTABLISHED and leg.doubted and leg.predict:
            # A prediction is a guess, and no call is refused on one.
            chooser = Chooser(node, self._source.views, self.call, predict=False)
            self._start(now, chooser, leg.crankbacks, predict=False)
        elif self.state is CallState.ESTABLISHED:
            self.state, self.path, self.spent = CallState.REROUTING, None, None
            self._started, self._pauses = now, 0
            node.outbox.events.append(CallEvent(Change.REROUTING, self.call, cause=Cause.LINK_DOWN))
            self.attempt(now, block.edge if block else None)
        elif self.state is CallState.REROUTING and self._pauses < len(REROUTING_PAUSES):
            # At random, so that the calls of a full trunk do not all come back at once.
            self._wait_until(now + round(REROUTING_PAUSES[self._pauses] * node.random.uniform(0.5, 1.5)))
            self._pauses += 1
        else:
            self._explain(now, leg, block)

    def _explain(self, now: int, leg: Leg, block: Block | None) -> None:
        chooser = leg.chooser
        assert chooser is not None
        if not chooser.has_target():
            self._refuse(now, leg, Cause.UNREACHABLE)
        elif block is not None and block.cause is not Cause.UNREACHABLE:
            self._refuse(now, leg, block.cause, block.edge, chooser.advertised(block.edge))
        elif (full := chooser.bottleneck()) is not None:
            self._source.node.statistics.tallies[self.call.counted].blame(full.id.place)
            self._refuse(now, leg, Cause.NO_ROUTE, full.id.place, full.bandwidth)
        else:
            self._refuse(now, leg, Cause.NO_ROUTE)

    def _refuse(
        self,
        now: int,
        leg: Leg | None,
        cause: Cause,
        edge: EdgeId | None = None,
        advertised: int | None = None,
        detail: str = "",
    ) -> None:
        first = self.state is CallState.SETUP
        kind, change = (FailureKind.BLOCKED, Change.BLOCKED) if first else (FailureKind.DROPPED, Change.DROPPED)
        self._source.node.statistics.failures.append(Failure(now, kind, self.call, cause, edge, advertised))
        crankbacks = leg.crankbacks if leg else 0
        routed = bool(self._first.route)
        if routed:
            self._first_route_fared(now, self._first.route[0].id)
        took = now - self._started
        self._finish(now, CallEvent(change, self.call, None, None, cause, crankbacks, routed, took, detail))

    def _wait_until(self, deadline: int) -> None:
        self._timer.set(deadline if self.state is CallState.SETUP else min(deadline, self._ends))

    def _on_timer(self, now: int) -> None:
        if self.state is CallState.ESTABLISHED:
            self.abandon(now)
        elif self.state is CallState.REROUTING and self._ends <= now:
            self._refuse(now, self._let_go(now), Cause.LINK_DOWN)
        elif self._leg is None:
            self.attempt(now)
        else:
            self._refuse(now, self._let_go(now), Cause.TIMEOUT)

    def _on_lease(self, now: int) -> None:
        self._source.node.statistics.expired_leases += 1
        self.abandon(now, Cause.LEASE)

    def _let_go(self, now: int) -> Leg | None:
        leg, self._leg = self._leg, None
        if leg is not None:
            self._source.signalling.release(now, leg)
        return leg

    def _first_route_fared(self, now: int, blocked_at: EdgeId | None) -> None:
        if self._first.first_route is not None:
            self._first.first_route.fared(now, blocked_at)

    def _finish(self, now: int, event: CallEvent) -> None:
        if self.state is not CallState.SETUP and self._first.first_route is not None:
            self._first.first_route.ended(now)
        self._timer.discard()
        if self._lease is not None:
            self._lease.discard()
            self._lease = None
        self._source.pending -= self.state is CallState.SETUP
        del self._source.calls[self.call.id]
        self._source.node.outbox.events.append(event)
