"""The full mesh of a group's ports, and ways to merge several crossings into one."""

from collections.abc import Iterable, Mapping, Sequence

from agentd.model.names import Name
from agentd.model.qos import Qos

Pair = tuple[Name, Name]
Mesh = Mapping[Pair, Sequence[Qos]]
"""A table that is complete: at least one crossing for every (entry, exit) of two different ports."""


def best_of(crossings: Iterable[Qos]) -> Qos:
    """The best of each parameter, which no one crossing need offer."""
    bandwidths, capacities, metrics, stretches = zip(*crossings, strict=True)
    return Qos(max(bandwidths), max(capacities), tuple(map(min, zip(*metrics, strict=True))), min(stretches))


def worst_of(crossings: Iterable[Qos]) -> Qos:
    """The worst of each parameter, which every crossing offers."""
    bandwidths, capacities, metrics, stretches = zip(*crossings, strict=True)
    return Qos(min(bandwidths), min(capacities), tuple(map(max, zip(*metrics, strict=True))), max(stretches))


def corner(crossings: Sequence[Qos]) -> Qos:
    """A pair's crossings as one, for a scheme with no room for a staircase."""
    return crossings[0] if len(crossings) == 1 else best_of(crossings)


def diameter(mesh: Mesh) -> Qos:
    """The worst of each parameter over all pairs."""
    return worst_of(map(corner, mesh.values()))


def row(mesh: Mesh, entry: Name) -> Mesh:
    """The logical links from one port: Korkmaz's quasi-star."""
    return {pair: crossings for pair, crossings in mesh.items() if pair[0] == entry}
