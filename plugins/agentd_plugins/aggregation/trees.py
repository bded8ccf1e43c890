"""A spanning tree of the mesh for each parameter (Jeon §II)."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations
from typing import ClassVar

from agentd.maths.mesh import corner
from agentd.plugin import Interior, Mesh, MeshAggregation, Name, Table, diameter, worst_of
from agentd_plugins.aggregation.columns import Link, algebra, rebuild_mesh, to_columns
from agentd_plugins.aggregation.encoding import Header, affordable, write

Tree = Sequence[Link]
"""Its links have no direction."""


class TreeAggregation(MeshAggregation, ABC):
    """The schemes differ only in how they lay the trees out."""

    decoder: ClassVar[str]

    @staticmethod
    @abstractmethod
    def lay_out(trees: Sequence[Tree]) -> Iterable[int]: ...

    def compact(self, mesh: Mesh, ports: Sequence[Name]) -> Interior:
        # A tree's link serves both directions, so it takes the worse of them.
        rows = {
            (low, high): to_columns(worst_of((corner(mesh[one, other]), corner(mesh[other, one]))))
            for (low, one), (high, other) in combinations(enumerate(ports), 2)
        }
        header = Header.of(list(rows.values()))
        if not affordable(len(ports), len(ports), header.width):
            return Interior(diameter(mesh))
        trees = [
            best_tree([(*pair, values[column]) for pair, values in rows.items()], len(ports), algebra(column).sign)
            for column in header.columns
        ]
        return Interior(diameter(mesh), decoder=self.decoder, data=write(header, self.lay_out(trees)))


def best_tree(links: Iterable[Link], count: int, sign: int) -> Tree:
    """Kruskal's minimum spanning tree, or the maximum if `sign` is -1."""
    component = list(range(count))
    tree = []
    for link in sorted(links, key=lambda link: sign * link[2]):
        kept, merged = component[link[0]], component[link[1]]
        if kept != merged:
            component = [kept if label == merged else label for label in component]
            tree.append(link)
    return tree


def mesh_of_trees(trees: Mapping[int, Tree], width: int, ports: Sequence[Name]) -> Table:
    """Raises ValueError unless the tree of each column joins all the ports."""
    both_ways = {
        column: [*tree, *((head, tail, value) for tail, head, value in tree)] for column, tree in trees.items()
    }
    return rebuild_mesh(both_ways, width, ports)
