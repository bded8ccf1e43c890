"""The network as a source imagines it: its own calls alone, on links or paths of virtual capacity."""

from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple

from agentd.maths.least_loss import least_loss
from agentd.maths.loss_network import Demand, LossNetwork, Shares
from agentd.maths.work import PIECE, Work

Resource = Hashable
"""What blocking is counted on: a link for `vlm`, and otherwise a whole path."""


class Split(NamedTuple):
    """One destination's load, and how it is now shared among its candidates."""

    load: float
    shares: Sequence[float]
    resources: Sequence[Sequence[Resource]]
    alternative: Sequence[bool]


class Effort(NamedTuple):
    steps: int
    sweeps: int
    tolerance: float


ROUGH = Effort(steps=4, sweeps=8, tolerance=1e-3)
"""Counts are far less exact than this, and the next interval goes on from where this one stopped."""
EXACT = Effort(steps=60, sweeps=200, tolerance=1e-10)


def minimise(
    splits: Sequence[Split], capacities: Mapping[Resource, float], reservation: float, floor: float, effort: Effort
) -> Work[Shares]:
    """Nelakuditi's Fig. 1, of which Fig. 2 is the case where each route is a single link of its own."""
    places = {resource: place for place, resource in enumerate(capacities)}
    reserved = [(1 - reservation) * capacity for capacity in capacities.values()]
    demands = []
    for count, split in enumerate(splits, start=1):
        demands.append(Demand(split.load, [[places[resource] for resource in route] for route in split.resources]))
        # §III-C: only what no shortest route uses is made to look smaller.
        for route, alternative in zip(split.resources, split.alternative, strict=True):
            for resource in () if alternative else route:
                reserved[places[resource]] = capacities[resource]
        if count % PIECE == 0:
            yield
    network = LossNetwork(reserved, demands, effort.tolerance, effort.sweeps)
    best = yield from least_loss(network, [split.shares for split in splits], floor, effort.steps, effort.tolerance)
    return best.shares
