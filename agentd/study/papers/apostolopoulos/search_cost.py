"""The work in one search, counted: the paper too takes a search's cost from a benchmark (§6.1)."""

from collections.abc import Sequence
from itertools import permutations
from random import Random

from agentd.maths.equal_paths import equal_paths
from agentd.maths.hop_table import HopTable
from agentd.model.edges import Edge, Vertex
from agentd.model.view import View
from agentd.network.lab import Lab
from agentd.study.papers.evidence import Observations

_REQUESTS = 64_000, 5_000_000


class _Counting(View):
    read = 0

    def out(self, vertex: Vertex) -> Sequence[Edge]:
        edges = super().out(vertex)
        self.read += len(edges)
        return edges


def links_read(lab: Lab) -> Observations:
    """By the two searches of `widest_shortest`, where each link has a random share of its capacity free."""
    random, nodes = Random(f"{lab.seed}/search cost"), lab.topology.nodes
    idle = lab.topology.view
    loaded = {
        node: [edge._replace(bandwidth=random.randint(0, edge.capacity)) for edge in idle.out(node)] for node in nodes
    }
    for_one, for_all = _Counting(loaded), _Counting(loaded)
    pairs = list(permutations(nodes, 2))
    for source, destination in pairs:
        equal_paths(for_one, source, {destination}, random.randint(*_REQUESTS), ())
    for source in nodes:
        HopTable(for_all, source)
    yield {"search": "for one call"}, {"links_read": for_one.read / len(pairs)}
    yield {"search": "for a table"}, {"links_read": for_all.read / len(nodes)}
