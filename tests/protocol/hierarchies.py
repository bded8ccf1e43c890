"""Seeded random hierarchies, and what brute force says of them."""

from agentd.model.names import ancestors
from agentd.plugin.registry import Registry
from agentd.sim.chaos.hierarchies import random_hierarchy as random_hierarchy
from agentd.sim.chaos.truth import live_graph as live_graph
from agentd.sim.chaos.truth import pieces

SCHEMES = Registry().names("aggregation")
WEIGHTS = ["sppa", "mppbca", "mppwca", "cspa", "modified_mppbca", "staircase"]


def random_aggregation(random, scheme=None):
    scheme = scheme or random.choice(SCHEMES)
    setting = {"use": scheme, "weights": random.choice(WEIGHTS), "aggregate_links": random.random() < 0.3}
    if scheme == "quasi_stars" and random.random() < 0.5:
        setting["keep"] = random.randint(1, 2)
    return setting


def parts_of(graph):
    """For each node, the connected pieces of its groups that it is in."""
    parts = {node: set() for node in graph}
    for group in {group for node in graph for group in ancestors(node)[:-1]}:
        for piece in pieces(graph, group):
            for node in piece:
                parts[node].add((group, min(piece)))
    return parts


def least_delays_without_reentry(graph, source):
    """Over every simple path that never comes back into a part that it has left."""
    parts, best = parts_of(graph), {}

    def walk(path, left, delay):
        here = path[-1]
        best[here] = min(delay, best.get(here, delay))
        for ahead, link in graph[here].items():
            if ahead not in path and not parts[ahead] & left:
                walk([*path, ahead], left | (parts[here] - parts[ahead]), delay + link["delay"])

    walk([source], set(), 0)
    return best


def break_things(bench, random, faults):
    """Cuts and mends links and nodes, at times too close for the network to settle in between."""
    topology = bench.lab.topology
    for _ in range(faults):
        up, silent = random.random() < 0.4, random.random() < 0.2
        if random.random() < 0.6:
            bench.network.set_links([random.choice(topology.links)], up, silent)
        else:
            node = random.choice(topology.nodes)
            bench.network.set_node(node, False, silent)
            if random.random() < 0.6:
                bench.wait(random.choice([0, 0.005, 0.1, 2]))
                bench.network.set_node(node, True)
        bench.wait(random.choice([0, 0.003, 0.03, 0.25, 1.5]))
