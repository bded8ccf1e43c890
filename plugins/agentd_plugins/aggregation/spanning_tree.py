"""Jeon §II, the spanning-tree approach."""

from collections.abc import Iterable, Sequence

from agentd.plugin import Name, Table
from agentd_plugins.aggregation.encoding import Reader
from agentd_plugins.aggregation.trees import Tree, TreeAggregation, mesh_of_trees


class SpanningTree(TreeAggregation):
    """A spanning tree of the ports for each parameter, link by link."""

    decoder = "spanning_tree"

    @staticmethod
    def lay_out(trees: Sequence[Tree]) -> Iterable[int]:
        return (number for tree in trees for link in tree for number in link)

    @staticmethod
    def decode(data: bytes, ports: Sequence[Name]) -> Table:
        reader = Reader(data, len(ports))
        trees = {
            column: [(reader.port(), reader.port(), reader.number()) for _ in ports[1:]]
            for column in reader.header.columns
        }
        reader.finish()
        return mesh_of_trees(trees, reader.header.width, ports)
