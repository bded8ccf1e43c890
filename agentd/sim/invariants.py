"""What is always true of the protocol, checked from outside the routers, against the lab's own links."""

from agentd.config.errors import AgentdError
from agentd.model.calls import CallEvent, CallState
from agentd.model.qos import total, within
from agentd.router.legs import Leg
from agentd.router.router import Router
from agentd.sim.network import Network
from agentd.sim.observer import Observer


class Violation(AgentdError):
    """A bug in agentd, or a plugin that reaches past its interface."""

    def __init__(self, invariant: str, message: str) -> None:
        super().__init__(invariant, message)
        self.invariant = invariant
        self.message = message

    def __str__(self) -> str:
        return self.message


class Invariants(Observer):
    def handled(self, router: Router) -> None:
        for link in router.links.values():
            held = sum(
                leg.call.bandwidth for leg in link.legs.values() if leg.downstream is link and not leg.call.probe
            )
            if link.reserved > link.capacity:
                raise Violation(
                    "capacity", f"{link.id} is reserved past its capacity: {link.reserved} of {link.capacity}"
                )
            if link.reserved != held:
                raise Violation("reservations", f"{link.id} has {link.reserved} reserved, but its calls hold {held}")
            if link.legs and not link.up:
                raise Violation("reservations", f"{link.id} is down, but still has calls")

    def reported(self, event: CallEvent) -> None:
        call, path = event.call, event.path
        if path is None or event.spent is None:
            return
        if (path[0], path[-1]) != (call.source, call.destination) or len(set(path)) < len(path):
            raise Violation("paths", f"the path of call {call.id} loops, or joins the wrong nodes: {' '.join(path)}")
        if not within(event.spent, call.bounds):
            raise Violation("bounds", f"call {call.id} spends {event.spent}, past its bounds {call.bounds}")


def check_settled(network: Network) -> None:
    """With no signal in flight, every reservation belongs to an established call whose path is whole."""
    routers = [machine.router for machine in network.machines.values()]
    unclaimed = {leg for router in routers for leg in router.legs()}
    for router in routers:
        whole = set()
        for first in [leg for leg in router.legs() if leg.upstream is None]:
            own = router.calls.get(first.call.id)
            if own is None or own.state is not CallState.ESTABLISHED:
                continue
            legs = _follow(network, first)
            spent = total(leg.downstream.metrics for leg in legs if leg.downstream)
            if tuple(leg.visited[-1] for leg in legs) != own.path or spent != own.spent:
                raise Violation(
                    "paths", f"call {own.call.id} does not hold the path that its source reports, {own.path}"
                )
            unclaimed.difference_update(legs)
            whole.add(own.call.id)
        for call_id, own in router.calls.items():
            if own.state is CallState.ESTABLISHED and call_id not in whole:
                raise Violation("paths", f"call {call_id} is established, but holds nothing at {router.name}")
    for leg in unclaimed:
        raise Violation("leaks", f"{leg.visited[-1]} holds a leg of call {leg.call.id} that belongs to no whole path")


def _follow(network: Network, leg: Leg) -> list[Leg]:
    legs = [leg]
    while leg.downstream is not None and (further := network.leg_across(leg.downstream, leg.downstream_reference)):
        leg = further
        legs.append(leg)
    return legs
