"""The path with the least stretch factor: Korkmaz's Fig. 8."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from agentd.maths.mesh import best_of
from agentd.maths.ways import Ways
from agentd.model.names import Name
from agentd.model.qos import Qos
from agentd.model.stretch import stretch_factor

_NEXT_TO_NOTHING = 1e-60
"""Stands for a best of 0: any use of that metric outweighs all else, and prices stay finite."""


class Closest(NamedTuple):
    path: Qos
    factor: float
    """Infinite if every path is worse than some best value of 0."""
    best: Qos
    rounds: int
    """The paper's b, counting the first search."""


def least_stretch(ways: Ways, exit_: Name, weights: Sequence[float], quantum: int = 0) -> Closest:
    """Exact, unless a `quantum` makes it try only the shortest path in each step of that much bandwidth."""
    best = best_of(ways.best_by(exit_, parameter) for parameter in range(len(weights)))
    paths = list(_ever_wider(ways, exit_, best, weights, quantum or 1))
    closest = min(reversed(paths), key=lambda path: stretch_factor(path, best, weights))
    return Closest(closest, stretch_factor(closest, best, weights), best, len(paths))


def _ever_wider(ways: Ways, exit_: Name, best: Qos, weights: Sequence[float], quantum: int) -> Iterator[Qos]:
    prices = [weight / (least or _NEXT_TO_NOTHING) for weight, least in zip(weights[1:], best.metrics, strict=True)]
    # Scaled, so that with one weighted metric every exit asks for the same searches.
    dearest = max(prices) or 1
    scaled = tuple(price / dearest for price in prices)
    bandwidth = min(1, best.bandwidth)
    while bandwidth <= best.bandwidth:
        yield (path := ways.shortest(exit_, scaled, bandwidth))
        bandwidth = (path.bandwidth // quantum + 1) * quantum
