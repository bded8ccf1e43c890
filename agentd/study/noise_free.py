"""A scheme's iteration as in the paper: its own `solve`, fed with computed blocking in place of counts."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby
from math import prod
from typing import cast

from agentd.maths.erlang import capacity_for
from agentd.maths.loss_network import MOST_BLOCKING, Equilibrium, Shares
from agentd.maths.work import finish
from agentd.model.edges import EdgeId
from agentd.study.offered import Offered
from agentd_plugins.proportioning.adaptive import Adaptive
from agentd_plugins.proportioning.virtual_network import EXACT, Effort, Resource, Split

_LEAST_BLOCKING = 1e-9


def iterate(
    offered: Offered, scheme: Adaptive, floor: float = 0.0, effort: Effort = EXACT, start: Shares | None = None
) -> Iterator[Equilibrium]:
    """The network under `start` or else equal shares, and then after each round, without end.

    Sources take turns within a round.
    """
    network = offered.network(effort.tolerance)
    state = finish(network.settle(start or offered.equal_shares()))
    sources = [list(own) for _, own in groupby(range(len(offered.pairs)), key=lambda at: offered.pairs[at].source)]
    while True:
        yield state
        for own in sources:
            shares = list(state.shares)
            for together in [own] if scheme.solves_jointly else [[index] for index in own]:
                if any(len(shares[index]) > 1 for index in together):
                    splits = [_split(offered, scheme, state, index) for index in together]
                    capacities = _virtual_capacities(offered, state, splits, together)
                    solved = finish(scheme.solve(splits, capacities, floor, effort))
                    for index, row in zip(together, solved, strict=True):
                        shares[index] = row
            state = finish(network.settle(shares, state))


def _split(offered: Offered, scheme: Adaptive, state: Equilibrium, index: int) -> Split:
    pair = offered.pairs[index]
    return Split(
        offered.demands[index].load,
        state.shares[index],
        [scheme.resources(pair.destination, found.route) for found in pair.candidates],
        [found.alternative for found in pair.candidates],
    )


def _virtual_capacities(
    offered: Offered, state: Equilibrium, splits: Sequence[Split], indices: Sequence[int]
) -> dict[Resource, float]:
    carried: defaultdict[Resource, float] = defaultdict(float)
    for split, index in zip(splits, indices, strict=True):
        for share, passes, route in zip(split.shares, state.passing[index], split.resources, strict=True):
            for resource in route:
                carried[resource] += split.load * share * passes

    def capacity(resource: Resource) -> float:
        links = [resource] if isinstance(resource, EdgeId) else cast(Sequence[EdgeId], resource)
        passes = prod(1 - state.link_blocking[offered.places[link]] for link in links)
        blocking = min(max(1 - passes, _LEAST_BLOCKING), MOST_BLOCKING)
        # What is offered to a link has been thinned by the rest of each route, but not by the link itself.
        return capacity_for(max(carried[resource] / passes, 1e-30), blocking)

    return {resource: capacity(resource) for resource in carried}
