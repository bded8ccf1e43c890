"""Admits calls to a node's own links, against their true state."""

from agentd.model.calls import Cause
from agentd.model.dtl import Step
from agentd.model.edges import BUNDLE, EdgeId
from agentd.model.messages import Block
from agentd.model.qos import UNLIMITED, add, within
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
        if step.head in leg.visited:
            return None, Block(Cause.NO_ROUTE, step)
        refused = []
        for link in self._links_for(leg, step):
            if (block := self.refusal(now, leg, link, step, extra_hops)) is None:
                return link, None
            refused.append((link, block))
        return refused[0] if refused else (None, Block(Cause.LINK_DOWN, step))

    def _links_for(self, leg: Leg, step: EdgeId) -> list[Link]:
        """Of a bundle, those that fit come first: the least in what is bounded, and then the widest."""
        if step.label != BUNDLE:
            link = self._node.links.get((step.head, step.label))
            return [link] if link is not None and link.up else []
        call = leg.call

        def rank(link: Link) -> tuple[bool, float, int]:
            spent = zip(add(leg.spent, link.metrics), call.bounds, strict=False)
            used = max((amount / (bound or 0.5) for amount, bound in spent if bound is not None), default=0)
            return link.free < call.bandwidth, used, -link.free

        return sorted((link for link in self._node.up_links if link.neighbor == step.head), key=rank)

    def refusal(self, now: int, leg: Leg, link: Link, step: EdgeId, extra_hops: int) -> Block | None:
        call, free = leg.call, link.free
        if call.bounds and not within(add(leg.spent, link.metrics), call.bounds):
            return Block(Cause.BOUND, step, leave_out=False, needs=(Step(step, link.metrics),))
        if call.bandwidth > free:
            return Block(Cause.BANDWIDTH, step)
        if len(link.legs) >= self._node.config.limits.calls_per_link:
            self._node.refuse("calls_per_link", f"a call to {link.neighbor}")
            return Block(Cause.OVERLOAD, step)
        ends, price = (call.source, call.destination), self.price(now, leg, link)
        offer = Offer(now, call.bandwidth, free, link.capacity, extra_hops, link.id, ends, price)
        return None if self._node.plugins.ask("admission", answers.admit, offer) else Block(Cause.ADMISSION, step)

    def price(self, now: int, leg: Leg, link: Link) -> int:
        """Of the route up to and including a link that is not yet reserved, or 0 if nobody sums prices."""
        if leg.price or self._node.plugins.wants_prices:
            return min(leg.price + link.load(now).price, UNLIMITED)
        return 0

    def reserve(self, now: int, leg: Leg, link: Link, step: EdgeId) -> None:
        leg.downstream, leg.downstream_reference, leg.step = link, link.fresh_reference(), step
        link.legs[leg.downstream_reference] = leg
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
        self._views.revalue_own_links()
        self._advertiser.bandwidth_changed(now, link)
