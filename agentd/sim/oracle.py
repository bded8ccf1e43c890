"""What a router that knew everything could have done."""

from agentd.maths.constrained import constrained_path
from agentd.maths.search import by_metric, shortest_path
from agentd.model.calls import Call
from agentd.model.edges import Edge
from agentd.model.qos import DELAY, total, within
from agentd.model.view import View
from agentd.sim.network import Network


def true_view(network: Network) -> View:
    edges: list[Edge] = []
    for link in filter(network.carries, network.lab.topology.links):
        for tail, config in link.directions:
            own = network.router(tail).links[config.key]
            edges.append(own.edge(own.free))
    return View.of(edges)


def is_feasible(network: Network, call: Call) -> bool:
    """Whether any path of the whole network has the bandwidth now, and keeps the bounds."""
    view, targets = true_view(network), (call.destination,)
    fastest = shortest_path(view, call.source, targets, by_metric(DELAY), call.bandwidth)
    if fastest is None:
        return False
    if within(total(edge.metrics for edge in fastest), call.bounds):
        return True
    return constrained_path(view, call.source, targets, call.bounds, call.bandwidth) is not None
