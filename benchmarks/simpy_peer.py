"""The script that a researcher would write instead: SimPy, networkx, one global view, and no messages."""

import random
from itertools import pairwise

import networkx as nx
import simpy
import topohub

CAPACITY = 100
THRESHOLD = 0.5


def run(network: str, erlangs: float, calls: int, seed: int) -> float:
    """Widest-shortest routing of calls of 1 to 10 units on advertised bandwidth. Returns the blocking."""
    graph = nx.node_link_graph(topohub.get(network), edges="edges").to_directed()
    nodes = list(graph)
    free = dict.fromkeys(graph.edges, float(CAPACITY))
    advertised = dict(free)
    chance = random.Random(seed)
    world = simpy.Environment()
    blocked = 0

    def change(links, amount):
        for link in links:
            free[link] += amount
            if abs(free[link] - advertised[link]) > THRESHOLD * advertised[link]:
                advertised[link] = free[link]

    def call(source, destination, size):
        nonlocal blocked
        usable = nx.subgraph_view(graph, filter_edge=lambda tail, head: advertised[tail, head] >= size)
        try:
            paths = [list(pairwise(path)) for path in nx.all_shortest_paths(usable, source, destination)]
        except nx.NetworkXNoPath:
            paths = []
        links = max(paths, key=lambda links: min(map(advertised.get, links)), default=None)
        if links is None or any(free[link] < size for link in links):
            blocked += 1
            return
        change(links, -size)
        yield world.timeout(chance.expovariate(1))
        change(links, size)

    def arrivals():
        for _ in range(calls):
            yield world.timeout(chance.expovariate(erlangs))
            world.process(call(*chance.sample(nodes, 2), chance.uniform(1, 10)))

    world.process(arrivals())
    world.run()
    return blocked / calls
