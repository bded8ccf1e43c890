"""Jeon §III."""

from collections.abc import Iterable, Sequence

from agentd.plugin import Name, Table
from agentd_plugins.aggregation.encoding import Reader
from agentd_plugins.aggregation.trees import Tree, TreeAggregation, mesh_of_trees

Spokes = Sequence[tuple[int, int]]
"""For each port but the first, which is the root: the value of the link to its parent, and the paper's ld.

That is the parent's number less its own, modulo the number of ports.
"""


class MergedStar(TreeAggregation):
    """The trees of `spanning_tree`, without loss, as one star whose spokes need not name their ends."""

    decoder = "merged_star"

    @staticmethod
    def lay_out(trees: Sequence[Tree]) -> Iterable[int]:
        merged = zip(*map(tree_to_star, trees), strict=True)
        return (number for spoke in merged for entry in spoke for number in entry)

    @staticmethod
    def decode(data: bytes, ports: Sequence[Name]) -> Table:
        reader = Reader(data, len(ports))
        width, columns = reader.header
        merged = [[(reader.number(), reader.port()) for _ in columns] for _ in ports[1:]]
        reader.finish()
        trees = map(star_to_tree, zip(*merged, strict=True))
        return mesh_of_trees(dict(zip(columns, trees, strict=True)), width, ports)


def tree_to_star(tree: Tree) -> Spokes:
    count = len(tree) + 1
    neighbours: list[list[tuple[int, int]]] = [[] for _ in range(count)]
    for one, other, value in tree:
        neighbours[one].append((other, value))
        neighbours[other].append((one, value))
    spokes = {}
    reached = [0]
    for parent in reached:
        for child, value in neighbours[parent]:
            if child and child not in spokes:
                spokes[child] = value, (parent - child) % count
                reached.append(child)
    return [spokes[port] for port in range(1, count)]


def star_to_tree(spokes: Spokes) -> Tree:
    count = len(spokes) + 1
    return [(port, (port + offset) % count, value) for port, (value, offset) in enumerate(spokes, start=1)]
