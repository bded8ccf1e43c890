"""Ways to put adverts into a bench, and to see what became of them."""

from agentd.model.adverts import AdvertKey, NodeState
from agentd.model.messages import Flood
from agentd.model.units import HOUR

RING = "A-B, B-C, C-D, D-A"
EMPTY = NodeState(0, (), ())


def advertised(bench, at, tail, head):
    return next(edge.bandwidth for edge in bench.held(at)[AdvertKey(tail)].links if edge.head == head)


def inject(bench, at, sender, advert, lifetime=HOUR):
    """As if `sender` had flooded it."""
    bench.network.deliver(at, sender, Flood(advert, lifetime))


def sent(bench):
    return bench.network.totals()["advert_messages"]


def databases_agree(bench):
    first, *others = (bench.held(node) for node in bench.network.machines)
    return all(other == first for other in others)
