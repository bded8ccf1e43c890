"""The full mesh of a group's ports, and ways to merge several crossings into one."""

from collections.abc import Callable, Iterable, Mapping, Sequence

from agentd.model.edges import Edge
from agentd.model.names import Name
from agentd.model.qos import UNLIMITED, Qos

Pair = tuple[Name, Name]
Mesh = Mapping[Pair, Sequence[Qos]]
"""A table that is complete: at least one crossing for every (entry, exit) of two different ports."""


def in_series(steps: Sequence[Edge | Qos]) -> Qos:
    """What one or more steps offer, taken one after another."""
    columns = zip(*(step.metrics for step in steps), strict=True)
    return Qos(
        min(step.bandwidth for step in steps),
        min(step.capacity for step in steps),
        tuple(min(sum(column), UNLIMITED) for column in columns),
    )


def best_of(crossings: Iterable[Qos]) -> Qos:
    """The best of each parameter, which no one crossing need offer."""
    return _merged(crossings, max, min)


def worst_of(crossings: Iterable[Qos]) -> Qos:
    """The worst of each parameter, which every crossing offers."""
    return _merged(crossings, min, max)


def _merged(
    crossings: Iterable[Qos],
    attribute: Callable[[Sequence[int]], int],
    metric: Callable[[Sequence[int]], int],
) -> Qos:
    bandwidths, capacities, metrics, _ = zip(*crossings, strict=True)
    return Qos(attribute(bandwidths), attribute(capacities), tuple(map(metric, zip(*metrics, strict=True))))
