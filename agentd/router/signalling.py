"""SETUP, CONNECT and RELEASE, hop by hop, with crankback."""

from agentd.model.calls import Cause
from agentd.model.dtl import Stack, advanced, next_step
from agentd.model.feedback import Loads
from agentd.model.messages import BadMessage, Block, Connect, Release, Setup, Signal
from agentd.model.qos import add
from agentd.model.tuples import packed
from agentd.model.units import seconds
from agentd.plugin.packets import Hop
from agentd.router.chooser import Chooser
from agentd.router.entry import Entry
from agentd.router.feedback import gathered, is_wanted
from agentd.router.legs import Leg, Steering
from agentd.router.links import Link
from agentd.router.look_ahead import foreseen_block
from agentd.router.node import Node
from agentd.router.reservations import Reservations
from agentd.router.setup_check import entered_level
from agentd.router.statistics import Failure, FailureKind
from agentd.router.views import Views


class Signalling:
    def __init__(self, node: Node, views: Views, reservations: Reservations) -> None:
        self._node = node
        self._views = views
        self._reservations = reservations
        self.pending: set[Leg] = set()
        """Other sources' set-ups that await an answer."""

    def on_setup(self, now: int, link: Link, setup: Setup) -> None:
        node = self._node
        level = entered_level(node, link, setup)
        reference, call, stack, visited, spent, extra_hops, retries, crankbacks, predict, doubted, feedback, price = (
            setup
        )
        visited += (node.name,)
        leg = link.legs[reference] = Leg(
            call, visited, spent, extra_hops, retries, crankbacks, predict, doubted, feedback, price, link, reference
        )
        limits = node.config.limits
        crowded = len(link.legs) > limits.calls_per_link or len(self.pending) >= limits.transit_setups
        if crowded and (refusal := self._overload(link, setup)):
            self._remember(now, FailureKind.CRANKBACK, leg, refusal)
            self._turn_back(now, leg, refusal, fresh=True)
            return
        if call.destination == node.name:
            if call.match is not None:
                self._steer(leg, Connect(reference, visited, spent, crankbacks, (), node.config.ip))
                return
            leg.path = visited
            self._send(link, leg, packed(Connect, (reference, visited, spent, crankbacks, (), "")))
            return
        self.pending.add(leg)
        if predict and node.plugins.looks_ahead and (foreseen := foreseen_block(node, self._views, setup)):
            self._remember(now, FailureKind.PREDICTED, leg, foreseen)
            self._turn_back(now, leg, foreseen, fresh=True)
        elif level is not None:
            leg.beyond = advanced(stack)
            leg.chooser = Entry(node, self._views, leg, stack[-1], level)
            self.route(now, leg, fresh=True)
        elif block := self._forward(now, leg, stack, extra_hops):
            self._turn_back(now, leg, block, fresh=True)

    def on_connect(self, now: int, link: Link, connect: Connect) -> None:
        reference, path = connect.reference, connect.path
        leg = link.legs.get(reference)
        if leg is None:  # it crossed our RELEASE on the wire
            return
        if reference % 2 != link.parity or leg.path is not None or leg.steering is not None:
            raise BadMessage("a CONNECT answers no SETUP of ours")
        if path[: len(leg.visited)] != leg.visited or path[-1] != leg.call.destination:
            raise BadMessage("a CONNECT's path is not that of its call")
        if leg.call.match is None:
            self._connect(now, leg, connect)
        else:
            self._steer(leg, connect)

    def installed(self, now: int, steering: Steering, failure: str | None) -> None:
        leg = steering.leg
        if leg.steering is not steering:  # the call has left this path since
            return
        if failure is None:
            if leg.path is None:
                self._connect(now, leg, steering.connect)
        elif leg.downstream is not None:
            block = Block(Cause.DATAPLANE, leg.downstream.id, detail=failure)
            self._remember(now, FailureKind.REFUSED, leg, block)
            self._send(leg.downstream, leg, Release(leg.downstream_reference))
            self._come_back(now, leg, block, fresh=False)
        elif leg.upstream is not None:
            block = Block(Cause.DATAPLANE, leg.upstream.id.reversed(), detail=failure)
            self._remember(now, FailureKind.REFUSED, leg, block)
            self._unsteer(leg)
            self._turn_back(now, leg, block, fresh=False)

    def _steer(self, leg: Leg, connect: Connect) -> None:
        call = leg.call
        assert call.match is not None
        protocol, port, source_ip = call.match
        ends = call.source, call.destination, source_ip, connect.destination_ip
        upstream, downstream = (link.key if link else None for link in (leg.upstream, leg.downstream))
        leg.steering = Steering(leg, Hop(*ends, protocol, port, call.bandwidth, upstream, downstream), connect)
        self._node.outbox.steering.append((leg.steering, True))

    def _unsteer(self, leg: Leg) -> None:
        assert leg.steering is not None
        self._node.outbox.steering.append((leg.steering, False))
        leg.steering = None

    def _connect(self, now: int, leg: Leg, connect: Connect) -> None:
        _, path, spent, crankbacks, beyond, ip = connect
        wanted = leg.feedback or self._node.plugins.wants_feedback
        loads = gathered(now, self._node, leg, leg.downstream, beyond) if wanted else ()
        leg.path, leg.crankbacks = path, crankbacks
        leg.chooser, leg.beyond = None, ()
        if leg.upstream is not None:
            self.pending.discard(leg)
            self._send(leg.upstream, leg, packed(Connect, (leg.upstream_reference, path, spent, crankbacks, loads, ip)))
        elif leg.origin is not None:
            leg.origin.connected(now, leg, spent)

    def on_release(self, now: int, link: Link, release: Release) -> None:
        reference = release.reference
        leg = link.legs.get(reference)
        if leg is None:  # it crossed our own RELEASE on the wire
            return
        if reference % 2 != link.parity:
            self.release(now, leg)
        elif release.block is None:
            self._lose_downstream(now, leg)
        else:
            leg.retries_left = min(leg.retries_left, release.block.retries_left)
            leg.crankbacks, leg.doubted = release.block.crankbacks, leg.doubted or release.block.doubted
            self._come_back(now, leg, release.block, fresh=False, beyond=release.loads)

    def link_fell(self, now: int, link: Link) -> None:
        for reference, leg in list(link.legs.items()):
            if reference % 2 != link.parity:
                self.release(now, leg)
            else:
                self._lose_downstream(now, leg)

    def evict(self, now: int, leg: Leg) -> None:
        """Sends a call back to its source to be routed again, as if its outgoing link had failed."""
        if leg.downstream is not None:
            self._send(leg.downstream, leg, Release(leg.downstream_reference))
            self._lose_downstream(now, leg)

    def release(self, now: int, leg: Leg) -> None:
        """Ends a leg and all that lies downstream of it."""
        if leg.steering is not None:
            self._unsteer(leg)
        if leg.upstream is not None:
            del leg.upstream.legs[leg.upstream_reference]
            self.pending.discard(leg)
        if leg.downstream is not None:
            self._send(leg.downstream, leg, packed(Release, (leg.downstream_reference, None, ())))
            self._reservations.free(now, leg)

    def route(self, now: int, leg: Leg, fresh: bool, block: Block | None = None) -> None:
        """Tries the chooser's routes until one leaves this node. `block` is what ended the last try.

        `fresh` says that no crankback has been counted yet for whatever stops the call here.
        """
        chooser = leg.chooser
        assert chooser is not None
        while block is None or self._may_retry(now, leg, chooser, block):
            stack = chooser.choose(now)
            if stack is None:
                break
            if block is not None and block.cause is not Cause.UNREACHABLE:
                leg.retries_left -= 1
            block = self._forward(now, leg, leg.beyond + stack, leg.extra_hops + chooser.extra_hops)
            if block is None:
                return
        if isinstance(chooser, Entry):
            restated = chooser.restate(block)
            if fresh:
                self._remember(now, _crankback_kind(restated), leg, restated)
            self._turn_back(now, leg, restated, fresh)
        elif leg.origin is not None:
            leg.origin.failed(now, leg, block)

    def _overload(self, link: Link, setup: Setup) -> Block | None:
        node = self._node
        limits = node.config.limits
        if len(link.legs) > limits.calls_per_link:
            node.refuse("calls_per_link", f"a call from {link.neighbor}")
            return Block(Cause.OVERLOAD, link.id.reversed())
        if len(self.pending) >= limits.transit_setups and setup.call.destination != node.name:
            node.refuse("transit_setups", f"a set-up from {link.neighbor}")
            return Block(Cause.OVERLOAD, next_step(setup.stack).edge)
        return None

    def _may_retry(self, now: int, leg: Leg, chooser: Chooser, block: Block) -> bool:
        chooser.learn(block)
        if leg.origin is not None:
            leg.origin.turned_back(now, block)
        return leg.retries_left > 0 or block.cause is Cause.UNREACHABLE

    def _forward(self, now: int, leg: Leg, stack: Stack, extra_hops: int) -> Block | None:
        top = stack[-1]
        step = top.steps[top.active].edge
        link, block = self._reservations.admit(now, leg, step, extra_hops)
        if block is not None:
            leg.loads = gathered(now, self._node, leg, link)
            self._remember(now, FailureKind.REFUSED if leg.chooser else FailureKind.CRANKBACK, leg, block, link)
            if link is not None:
                self._node.statistics.tallies[leg.call.counted].blame(link.id)
            return block
        assert link is not None
        plugins = self._node.plugins
        price = self._reservations.price(now, leg, link) if leg.price or plugins.wants_prices else 0
        self._reservations.reserve(now, leg, link, step)
        spent = add(leg.spent, link.metrics)
        setup = (
            leg.downstream_reference,
            leg.call,
            advanced(stack),
            leg.visited,
            spent,
            extra_hops,
            leg.retries_left,
            leg.crankbacks,
            leg.predict,
            leg.doubted,
            leg.feedback or (plugins.wants_feedback and is_wanted(self._node, leg)),
            price,
        )
        self._send(link, leg, packed(Setup, setup))
        return None

    def _lose_downstream(self, now: int, leg: Leg) -> None:
        assert leg.step is not None and leg.downstream is not None
        # A new route need only avoid the link itself, not the bundle that it was part of.
        block = Block(Cause.LINK_DOWN, leg.step if leg.path is None else leg.downstream.id)
        if leg.path is None and leg.chooser is None:
            self._remember(now, FailureKind.CRANKBACK, leg, block)
        self._come_back(now, leg, block, fresh=leg.path is None)

    def _come_back(self, now: int, leg: Leg, block: Block, fresh: bool, beyond: Loads = ()) -> None:
        link = leg.downstream
        if leg.steering is not None:
            self._unsteer(leg)
        self._reservations.free(now, leg)
        leg.loads = gathered(now, self._node, leg, link if leg.path is None else None, beyond)
        if leg.path is None:
            tally = self._node.statistics.tallies[leg.call.counted]
            tally.wasted_hops += 1
            tally.wasted_bits += 0 if leg.call.probe else leg.call.bandwidth * seconds(now - leg.reserved_at)
        chooser = None if block.cause is Cause.DATAPLANE else leg.chooser  # a fault to mend, not to route around
        if chooser is not None and chooser.chose(block.edge) is not None:
            kind = FailureKind.REFUSED if fresh else _crankback_kind(block)
            advertised = chooser.advertised(block.edge)
            self._node.statistics.failures.append(Failure(now, kind, leg.call, block.cause, block.edge, advertised))
            self.route(now, leg, fresh, block)
        else:
            self._turn_back(now, leg, chooser.pass_on(block) if isinstance(chooser, Entry) else block, fresh)

    def _turn_back(self, now: int, leg: Leg, block: Block, fresh: bool) -> None:
        if leg.upstream is None:
            if leg.origin is not None:
                leg.origin.failed(now, leg, block)
            return
        if fresh:
            leg.crankbacks += 1
            tally = self._node.statistics.tallies[leg.call.counted]
            tally.predicted_crankbacks += block.predicted
            tally.crankbacks += not block.predicted
        del leg.upstream.legs[leg.upstream_reference]
        self.pending.discard(leg)
        block = block._replace(
            retries_left=leg.retries_left, crankbacks=leg.crankbacks, doubted=leg.doubted or block.predicted
        )
        self._send(leg.upstream, leg, Release(leg.upstream_reference, block, leg.loads))

    def _remember(self, now: int, kind: FailureKind, leg: Leg, block: Block, link: Link | None = None) -> None:
        known = () if link is None else (link.last_value, link.free)
        self._node.statistics.failures.append(Failure(now, kind, leg.call, block.cause, block.edge, *known))

    def _send(self, link: Link, leg: Leg, signal: Signal) -> None:
        if link.up:
            self._node.outbox.signals.append((link, signal, leg.call.counted))


def _crankback_kind(block: Block) -> FailureKind:
    return FailureKind.PREDICTED if block.predicted else FailureKind.CRANKBACK
