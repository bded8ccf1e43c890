"""What clients have asked for and what they were told, so that a repeated request reserves nothing more."""

import asyncio
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from agentd.model.calls import Call, CallEvent, Change, check_call_id
from agentd.model.matches import Match, parse_match
from agentd.model.names import Name, check_name
from agentd.model.qos import bounds_of
from agentd.model.units import MAX_BANDWIDTH, MAX_DURATION, microseconds, seconds
from agentd.wire import control_pb2 as pb

if TYPE_CHECKING:
    from agentd.daemon.agent import Agent

_ENDINGS = (Change.BLOCKED, Change.DROPPED, Change.RELEASED)

Listener = Callable[[], None]


class Terms(NamedTuple):
    """Two requests with equal terms are one request, sent twice."""

    call: Call
    holding: int | None
    lease: int | None
    attempt: int


def read_terms(request: pb.SetupRequest, source: Name, call_id: str, ip: str = "") -> Terms:
    """Raises ValueError."""
    if not 0 < request.bandwidth <= MAX_BANDWIDTH:
        raise ValueError(f"the bandwidth must be from 1 to {MAX_BANDWIDTH} bit/s")
    if check_name(request.destination) == source:
        raise ValueError(f"{source} cannot call itself; name another node")
    holding, lease = _duration(request, "holding"), _duration(request, "lease")
    if lease == 0:
        raise ValueError("a lease must be longer than 0; leave it out for a call that lasts until released")
    max_cost = request.max_cost if request.HasField("max_cost") else None
    bounds = bounds_of(_duration(request, "max_delay"), _duration(request, "max_jitter"), max_cost)
    call_id, probe = check_call_id(call_id), holding == 0
    match = parse_match(request.match)._replace(source_ip=ip) if request.match else None
    if match and probe:
        raise ValueError("a probe carries no packets; leave out the match, or hold the call for longer than 0")
    call = Call(call_id, source, request.destination, request.bandwidth, bounds, request.counted, probe, match)
    return Terms(call, holding, lease, request.attempt)


def _duration(request: pb.SetupRequest, field: Any) -> int | None:
    if not request.HasField(field):
        return None
    value = getattr(request, field)
    if not 0 <= value <= seconds(MAX_DURATION):  # NaN fails this too
        raise ValueError(f"{field} must be from 0 to {seconds(MAX_DURATION):.0f} seconds")
    return microseconds(value)


@dataclass(slots=True, eq=False)
class Order:
    terms: Terms
    renewed: int
    """When its lease last started."""
    outcome: CallEvent | None = None
    ended: int | None = None
    released: bool = False
    """While it was still in line."""


class Orders:
    def __init__(self, agent: "Agent") -> None:
        self._agent = agent
        self.open: dict[str, Order] = {}
        self._ended: OrderedDict[str, Order] = OrderedDict()
        self._listeners: dict[Order, set[Listener]] = {}
        self.matches: dict[tuple[Name, Match | None], str] = {}
        """The ids of the open calls that have a match, by that and their destination."""
        self.waiting = 0
        """Requests that await an outcome, repeats too."""

    def find(self, call_id: str) -> Order | None:
        self._forget_old()
        return self.open.get(call_id) or self._ended.get(call_id)

    def remembered(self) -> int:
        self._forget_old()
        return len(self._ended)

    def add(self, terms: Terms) -> Order:
        self._ended.pop(terms.call.id, None)
        order = self.open[terms.call.id] = Order(terms, self._agent.now())
        if terms.call.match:
            self.matches[terms.call.destination, terms.call.match] = terms.call.id
        return order

    def listen(self, order: Order, listener: Listener) -> None:
        """It is called once, when the order has its outcome."""
        self._listeners.setdefault(order, set()).add(listener)
        self.waiting += 1

    def stop_listening(self, order: Order, listener: Listener) -> None:
        if order.outcome is None:
            self._listeners[order].remove(listener)
            self.waiting -= 1

    async def wait(self, order: Order) -> None:
        """Until it has its outcome."""
        if order.outcome is None:
            settled = asyncio.Event()
            self.listen(order, settled.set)
            try:
                await settled.wait()
            finally:
                self.stop_listening(order, settled.set)

    def record(self, event: CallEvent) -> Order:
        order = self.open[event.call.id]
        if order.outcome is None:
            order.outcome = event
            for listener in self._listeners.pop(order, ()):
                self.waiting -= 1
                listener()
        if event.change in _ENDINGS:
            order.ended = self._agent.now()
            if event.call.match:
                del self.matches[event.call.destination, event.call.match]
            self._ended[event.call.id] = self.open.pop(event.call.id)
            self._forget_old()
        return order

    def _forget_old(self) -> None:
        agent, ended = self._agent, self._ended
        too_old = agent.now() - agent.limits.remember
        while ended and (next(iter(ended.values())).ended or 0) <= too_old:
            ended.popitem(last=False)
        while len(ended) > agent.limits.remembered_calls:
            ended.popitem(last=False)
            agent.refusals["remembered_calls"] += 1  # no warning: at a high rate of calls this is normal
