"""What a leader measures of its group: the links that leave it, and the ways between its ports."""

from collections.abc import Hashable, Iterable
from statistics import fmean, pvariance
from typing import NamedTuple

from agentd.maths.search import Tree, by_metric, shortest_tree, widest_tree
from agentd.model.edges import BUNDLE, Edge, EdgeId, Vertex, arrivals, leaving
from agentd.model.names import Name
from agentd.model.qos import ZERO, Metrics, capped
from agentd.model.view import View

Widths = dict[Hashable, tuple[int, int]]
"""A bandwidth and a capacity for each outside link, pair of ports, or crossing."""
Spread = tuple[Metrics, tuple[float, ...]]


class Border(NamedTuple):
    group: Name
    links: tuple[Edge, ...]
    far_leaders: tuple[Name, ...]
    ports: tuple[Name, ...]

    @classmethod
    def of(cls, group: Name, outside: Iterable[tuple[Edge, Name]], bundle: bool) -> "Border":
        ordered = _bundled(sorted(outside)) if bundle else sorted(outside)
        links = tuple(edge._replace(tail=leaving(edge.id.tail)) for edge, _ in ordered)
        ports = tuple(sorted({edge.id.tail for edge in links}))
        return cls(group, links, tuple(leader for _, leader in ordered), ports)

    def pairs(self) -> list[tuple[Name, Name]]:
        return [(entry, exit_) for entry in self.ports for exit_ in self.ports if entry != exit_]

    def widths(self, view: View) -> Widths:
        """Of each outside link, and of the widest way between each pair of ports."""
        widths: Widths = {edge.id: (edge.bandwidth, edge.capacity) for edge in self.links}
        trees = {entry: widest_tree(view, entry) for entry in self.ports}
        for entry, exit_ in self.pairs():
            way = trees[entry].path_to(max(_reached(trees[entry], exit_))[1])
            widths[entry, exit_] = (
                min(edge.bandwidth for edge in way),
                min(edge.capacity for edge in way),
            )
        return widths

    def spread(self, view: View) -> Spread:
        """The mean and the variance of the least of each metric, over the pairs of ports."""
        means, variances = [], []
        for metric in range(len(ZERO)):
            trees = {entry: shortest_tree(view, entry, by_metric(metric)) for entry in self.ports}
            least = capped(int(min(_reached(trees[entry], exit_))[0]) for entry, exit_ in self.pairs()) or (0,)
            means.append(round(fmean(least)))
            variances.append(float(pvariance(least)))
        return tuple(means), tuple(variances)


def _reached(tree: Tree, port: Name) -> list[tuple[float, Vertex]]:
    return [(tree.value[vertex], vertex) for vertex in arrivals(port) if vertex in tree.value]


def _bundled(outside: Iterable[tuple[Edge, Name]]) -> list[tuple[Edge, Name]]:
    """Link aggregation (Korkmaz §1). A call is not split over links, so a bundle is as wide as its widest."""
    bundles: dict[EdgeId, tuple[Edge, Name]] = {}
    for edge, leader in outside:
        bundle = edge.id._replace(label=BUNDLE)
        if bundle in bundles:
            other = bundles[bundle][0]
            edge = edge._replace(
                id=bundle,
                bandwidth=max(edge.bandwidth, other.bandwidth),
                capacity=max(edge.capacity, other.capacity),
                metrics=tuple(map(min, edge.metrics, other.metrics)),
            )
        bundles[bundle] = edge, leader
    return list(bundles.values())
