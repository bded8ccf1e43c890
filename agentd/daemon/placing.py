"""Takes a client's request for a call, whether it came alone or on a stream, and words the answer."""

from random import getrandbits
from typing import NamedTuple

from grpc import StatusCode

from agentd.daemon.agent import Agent
from agentd.daemon.orders import Order, Terms, read_terms
from agentd.model.qos import COST, DELAY, JITTER
from agentd.model.units import format_duration, seconds
from agentd.wire import control_pb2 as pb


class Rejected(Exception):
    """A request that places no call."""

    def __init__(self, code: StatusCode, why: str) -> None:
        super().__init__(why)
        self.code = code


class Ticket(NamedTuple):
    """One request's claim on the outcome of an order."""

    order: Order
    repeated: bool
    nameless: bool
    """The agent chose the id, so only the answer can tell it to the client."""


def place(agent: Agent, request: pb.SetupRequest) -> Ticket:
    """Raises Rejected."""
    orders = agent.orders
    if agent.stopping:
        raise Rejected(StatusCode.UNAVAILABLE, "the agent is stopping")
    try:
        terms = read_terms(request, agent.router.name, request.id or _new_id(agent), agent.plane.ip)
    except ValueError as error:
        raise Rejected(StatusCode.INVALID_ARGUMENT, str(error)) from None
    call = terms.call
    earlier = orders.find(call.id) if request.id else None
    if earlier is not None and (earlier.ended is None or terms.attempt <= earlier.terms.attempt):
        _check_repeat(agent, earlier, terms)
        return Ticket(earlier, True, False)
    if call.match and (holder := orders.matches.get((call.destination, call.match))):
        why = f"{call.match} to {call.destination} is in use by the call {holder}; release it, or use another port"
        raise Rejected(StatusCode.ALREADY_EXISTS, why)
    order = orders.add(terms)
    if orders.waiting >= agent.limits.requests:
        agent.refuse("requests", "a new call")
        agent.intake.block(order)
    else:
        agent.intake.submit(order)
    return Ticket(order, False, not request.id)


def answer(agent: Agent, ticket: Ticket, out: pb.Outcome) -> None:
    """Once the order has its outcome."""
    order, event = ticket.order, ticket.order.outcome
    assert event is not None
    out.id, out.crankbacks, out.setup_time = event.call.id, event.crankbacks, seconds(event.setup_time)
    if event.cause is None:
        out.established = True
    else:
        out.cause = event.cause.value
    if event.path and (spent := event.spent):
        out.path.extend(event.path)
        out.delay, out.jitter, out.cost = seconds(spent[DELAY]), seconds(spent[JITTER]), spent[COST]
    if event.call.match and event.cause is None and not agent.plane.steers:
        source = event.call.source
        out.detail = f"{source} has no data plane, so no packets are steered; set `plugins.dataplane` to linux"
    elif event.detail:
        out.detail = event.detail
    if ticket.repeated:
        out.repeated, out.ended = True, order.ended is not None


def abandon(agent: Agent, ticket: Ticket) -> None:
    """The client has gone with no answer. Unless it chose the id, it can neither ask again nor release the call."""
    if ticket.nameless and not agent.intake.withdraw(ticket.order):
        release(agent, ticket.order)


def release(agent: Agent, order: Order) -> None:
    if order.ended is None and not agent.intake.cut_short(order):
        agent.router.release(agent.now(), order.terms.call.id)
        agent.flush()


def _check_repeat(agent: Agent, earlier: Order, terms: Terms) -> None:
    if terms != earlier.terms:
        why = "exists already, and was asked for differently; release it, or choose another id"
        if earlier.ended is not None:
            why = (
                f"ended less than {format_duration(agent.limits.remember)} ago; "
                f"choose another id, or give an attempt above {earlier.terms.attempt}"
            )
        raise Rejected(StatusCode.ALREADY_EXISTS, f"a call with the id {terms.call.id} {why}")
    if earlier.outcome is None and agent.orders.waiting >= agent.limits.requests:
        raise Rejected(StatusCode.RESOURCE_EXHAUSTED, agent.refuse("requests", "a repeated request"))


def _new_id(agent: Agent) -> str:
    while agent.orders.find(call_id := f"{getrandbits(32):08x}"):
        pass
    return call_id
