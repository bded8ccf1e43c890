"""One widest-shortest route, beside networkx on a filtered view."""

import time
from itertools import pairwise
from random import Random

import networkx as nx
import topohub

from agentd.model.edges import Edge, link_id
from agentd.model.view import View
from agentd.plugin import Query, answers
from agentd_plugins.path.widest_shortest import WidestShortest
from benchmarks.apart import apart
from benchmarks.table import Row

NETWORKS = ("sndlib/germany50", "gabriel/200/0", "gabriel/500/0")
SOURCES, ROUTES = 4, 250
"""Of each source, whose first route pays for whatever the plugin keeps."""
SIZE = 10
"""Links have 0 to 100 free, drawn anew for each route, so a tenth are too full."""


def compare(network: str) -> tuple[int, float, float]:
    graph = nx.relabel_nodes(nx.node_link_graph(topohub.get(network), edges="edges").to_directed(), str)
    ids, chance, free = {ends: link_id(*ends) for ends in graph.edges}, Random(0), {}
    spent = [0.0, 0.0]

    def theirs(source, destination):
        usable = nx.subgraph_view(graph, filter_edge=lambda tail, head: free[tail, head] >= SIZE)
        try:
            paths = [list(pairwise(path)) for path in nx.all_shortest_paths(usable, source, destination)]
        except nx.NetworkXNoPath:
            return []
        return max(paths, key=lambda links: min(map(free.get, links)))

    for source in chance.sample(sorted(graph), SOURCES):
        plugin = WidestShortest()
        for destination in chance.choices(sorted(set(graph) - {source}), k=ROUTES):
            free.update((ends, chance.randrange(100)) for ends in ids)
            view = View.of(Edge(ids[ends], *ends, free[ends], 100, (1, 0, 1, 1)) for ends in ids)
            view.topology = 1
            started = time.process_time()
            route = answers.route(plugin, view, Query(source, frozenset([destination]), destination, SIZE)) or ()
            between = time.process_time()
            links = theirs(source, destination)
            spent[0] += between - started
            spent[1] += time.process_time() - between
            widths = min((edge.bandwidth for edge in route), default=0), min(map(free.get, links), default=0)
            assert len(route) == len(links) and widths[0] == widths[1]
    return len(graph), *(1e6 * seconds / (SOURCES * ROUTES) for seconds in spent)


def rows() -> list[Row]:
    found = []
    for network in NETWORKS:
        nodes, ours, peers = apart(compare, network)
        what = f"one route on {nodes} nodes"
        found.append(Row(what, f"{ours:.0f} µs", f"{peers:,.0f} µs", ours / peers, "at most 0.1", ours <= peers / 10))
    return found
