"""Admits calls to a node's own links, against their true state."""

from agentd.model.calls import Cause
from agentd.model.dtl import Step
from agentd.model.edges import BUNDLE, EdgeId
from agentd.model.messages import Block
from agentd.model.qos import UNLIMITED, add, within
from agentd.model.tuples import packed
from agentd.plugin import answers
from agentd.plugin.kinds import Offer
from agentd.router.advertiser import Advertiser
from agentd.router.legs import Leg
from agentd.router.links import Link
from agentd.router.node import Node
from agentd.router.views import Views


class Reservations:
    def __init__(self, node: Node, views: Views, advertiser: Advertiser) -> None:
        self._node = node
        self._views = views
        self._advertiser = advertiser

    def admit(self, now: int, leg: Leg, step: EdgeId, extra_hops: int) -> tuple[Link | None, Block | None]:
        """A link that takes the call, or else the likeliest one, if there is any, and why it does not."""
        _, _, head, label, _ = step
        if head in leg.visited:
            return None, Block(Cause.NO_ROUTE, step)
        if label != BUNDLE:
            link = self._node.links.get((head, label))
            if link is None or not link.up:
                return None, Block(Cause.LINK_DOWN, step)
            return link, self.refusal(now, leg, link, step, extra_hops)
        refused = []
        for link in self._bundle(leg, step):
            if (block := self.refusal(now, leg, link, step, extra_hops)) is None:
                return link, None
            refused.append((link, block))
        return refused[0] if refused else (None, Block(Cause.LINK_DOWN, step))

    def _bundle(self, leg: Leg, step: EdgeId) -> list[Link]:
        """The links that fit come first: the least in what is bounded, and then the widest."""
        call = leg.call

        def rank(link: Link) -> tuple[bool, float, int]:
            spent = zip(add(leg.spent, link.metrics), call.bounds, strict=False)
            used = max((amount / (bound or 0.5) for amount, bound in spent if bound is not None), default=0)
            return link.free < call.bandwidth, used, -link.free

        return sorted((link for link in self._node.up_links if link.neighbor == step.head), key=rank)

    def refusal(self, now: int, leg: Leg, link: Link, step: EdgeId, extra_hops: int) -> Block | None:
        _, source, destination, bandwidth, bounds, _, _, _ = leg.call
        node, free = self._node, link.capacity - link.reserved
        if bounds and not within(add(leg.spent, link.metrics), bounds):
            return Block(Cause.BOUND, step, leave_out=False, needs=(Step(step, link.metrics),))
        if bandwidth > free:
            return Block(Cause.BANDWIDTH, step)
        if len(link.legs) >= node.config.limits.calls_per_link:
            node.refuse("calls_per_link", f"a call to {link.neighbor}")
            return Block(Cause.OVERLOAD, step)
        price = self.price(now, leg, link) if leg.price or node.plugins.wants_prices else 0
        offer = packed(Offer, (now, bandwidth, free, link.capacity, extra_hops, link.id, (source, destination), price))
        return None if node.plugins.ask("admission", answers.admit, offer) else Block(Cause.ADMISSION, step)

    def price(self, now: int, leg: Leg, link: Link) -> int:
        """Of the route up to and including a link that is not yet reserved."""
        return min(leg.price + link.load(now).price, UNLIMITED)

    def reserve(self, now: int, leg: Leg, link: Link, step: EdgeId) -> None:
        reference = link.next_reference
        link.next_reference += 2
        link.legs[reference] = leg
        leg.downstream, leg.downstream_reference, leg.step = link, reference, step
        leg.reserved_at = now
        if not leg.call.probe:
            if link.gauge is not None:
                link.gauge.reserve(now, leg.call.bandwidth)
            self._change(now, link, leg.call.bandwidth)

    def free(self, now: int, leg: Leg) -> None:
        link, leg.downstream = leg.downstream, None
        if link is not None:
            del link.legs[leg.downstream_reference]
            if not leg.call.probe:
                if link.gauge is not None:
                    link.gauge.free(now, leg.call.bandwidth, established=leg.path is not None)
                self._change(now, link, -leg.call.bandwidth)

    def _change(self, now: int, link: Link, change: int) -> None:
        link.reserve(now, change)
        self._views.own_links_changed = True
        self._advertiser.bandwidth_changed(now, link)
