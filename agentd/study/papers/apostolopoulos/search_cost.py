"""The work in one search, counted: the paper too takes a search's cost from a benchmark (§6.1)."""

from collections import UserList
from collections.abc import Iterator
from itertools import permutations
from random import Random

from agentd.maths.equal_paths import equal_paths
from agentd.maths.hop_table import HopTable
from agentd.model.edges import Edge
from agentd.model.view import View
from agentd.network.lab import Lab
from agentd.study.papers.evidence import Observations

_REQUESTS = 64_000, 5_000_000


class _Counted(UserList[Edge]):
    """A vertex's edges. They count their own reads, by whichever way a search gets them from the view."""

    read = 0

    def __iter__(self) -> Iterator[Edge]:
        self.read += len(self.data)
        return iter(self.data)


def links_read(lab: Lab) -> Observations:
    """By a search from scratch and by a table, where each link has a random share of its capacity free."""
    random, nodes = Random(f"{lab.seed}/search cost"), lab.topology.nodes
    idle = lab.topology.view
    loaded = {
        node: [edge._replace(bandwidth=random.randint(0, edge.capacity)) for edge in idle.out(node)] for node in nodes
    }
    for_one, for_all = ({node: _Counted(edges) for node, edges in loaded.items()} for _ in range(2))
    pairs = list(permutations(nodes, 2))
    for source, destination in pairs:
        equal_paths(View(for_one), source, {destination}, random.randint(*_REQUESTS), ())
    for source in nodes:
        HopTable(View(for_all), source)
    yield {"search": "for one call"}, {"links_read": sum(edges.read for edges in for_one.values()) / len(pairs)}
    yield {"search": "for a table"}, {"links_read": sum(edges.read for edges in for_all.values()) / len(nodes)}
