"""The shapes of groups."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.path import Path
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import ConvexHull
from scipy.spatial.distance import cdist

from agentd.drawing.layout import MARGIN, Places, Points
from agentd.model.names import Name, ancestors, beneath, parent
from agentd.network.topology import Topology

_CIRCLE = np.array([(np.cos(angle), np.sin(angle)) for angle in np.linspace(0, 2 * np.pi, 24, endpoint=False)])


class Region(NamedTuple):
    """All that is within `margin` of the polygons and of the lines."""

    group: Name
    polygons: list[Points]
    lines: list[Points]
    margin: float

    def rim(self) -> Points:
        """Points along its edge, and for a band also some inside it."""
        return _around(np.concatenate([*self.polygons, *self.lines]), self.margin)

    def path(self) -> Path:
        closed = (Path(np.vstack([polygon, polygon[:1]]), closed=True) for polygon in self.polygons)
        return Path.make_compound_path(*closed, *map(Path, self.lines))


def regions_of(topology: Topology, groups: Sequence[Name], places: Places) -> list[Region]:
    """Outermost first. Each is its nodes' hull, or where that would take in strangers, a band that joins them."""
    regions: list[Region] = []
    for group in sorted(groups, key=lambda group: -group.count(".")):
        nodes = topology.groups[group]
        points = np.array([places[node] for node in nodes])
        margin = 4 + MARGIN * (max(len(ancestors(node)) for node in nodes) - len(ancestors(group)))
        strangers = [at for node, at in places.items() if not beneath(node, group)]
        if strangers and Path(_hull(_around(points, margin))).contains_points(strangers).any():
            inner = [region for region in regions if parent(region.group) == group]
            polygons = [polygon for region in inner for polygon in region.polygons]
            lines = [line for region in inner for line in region.lines]
            regions.append(Region(group, polygons, lines + _band(topology, nodes, points), margin))
        else:
            regions.append(Region(group, [_hull(_around(points, 0.1))], [], margin))
    return regions[::-1]


def _around(points: Points, radius: float) -> Points:
    return np.asarray((points[:, None] + radius * _CIRCLE).reshape(-1, 2))


def _hull(points: Points) -> Points:
    return np.asarray(points[ConvexHull(points).vertices])


def _band(topology: Topology, nodes: Sequence[Name], points: Points) -> list[Points]:
    """Along the group's own links, and between its pieces by the shortest way."""
    index = {node: number for number, node in enumerate(nodes)}
    lengths = cdist(points, points) + 1e9
    for node in nodes:
        for link in topology.outgoing[node]:
            if link.neighbor in index:
                lengths[index[node], index[link.neighbor]] %= 1e9
    joins = [points[list(ends)] for ends in zip(*minimum_spanning_tree(lengths).nonzero(), strict=True)]
    return joins or [np.array([points[0], points[0] + 0.1])]
