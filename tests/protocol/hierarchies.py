"""Seeded random hierarchies, and what brute force says of them."""

from random import Random

import networkx as nx

from agentd.model.names import ancestors, beneath
from agentd.plugin.registry import Registry

SCHEMES = Registry().names("aggregation")
WEIGHTS = ["sppa", "mppbca", "mppwca", "cspa", "modified_mppbca", "staircase"]


def random_hierarchy(seed, most_nodes=14):
    """Up to three levels, with mixed depths, split groups, and parallel and asymmetric links."""
    random = Random(seed)
    depth = random.choice([1, 2, 2])
    names = []
    for index in range(random.randint(5, most_nodes)):
        groups = [random.choice("ABC"), random.choice("ab")][
            : depth if random.random() < 0.8 else random.randint(0, depth)
        ]
        names.append(".".join([*groups, f"n{index}"]))

    def near(name, others):
        weights = [4 ** len(set(ancestors(name)) & set(ancestors(other))) for other in others]
        return random.choices(others, weights)[0]

    pairs = [(name, near(name, names[:index])) for index, name in enumerate(names) if index]
    for name in random.choices(names, k=random.randint(1, len(names))):
        pairs.append((name, near(name, [other for other in names if other != name])))

    def values():
        return {
            "delay": f"{random.randint(1, 9)}ms",
            "jitter": f"{random.randint(0, 3)}ms",
            "cost": random.randint(1, 5),
            "capacity": f"{random.choice([10, 20, 50])}Mbps",
        }

    return {
        "links": [
            {"endpoints": pair, **values(), "reverse": values() if random.random() < 0.3 else {}} for pair in pairs
        ]
    }


def random_aggregation(random, scheme=None):
    scheme = scheme or random.choice(SCHEMES)
    setting = {"use": scheme, "weights": random.choice(WEIGHTS), "aggregate_links": random.random() < 0.3}
    if scheme == "quasi_stars" and random.random() < 0.5:
        setting["tau"] = random.randint(1, 2)
    return setting


def live_graph(network):
    """With the least delay of the parallel links that carry."""
    graph = nx.DiGraph()
    graph.add_nodes_from(network.machines)
    for link in filter(network.carries, network.lab.topology.links):
        for tail, config in link.directions:
            delay = min(config.metrics[0], graph.get_edge_data(tail, config.neighbor, {}).get("delay", 10**18))
            graph.add_edge(tail, config.neighbor, delay=delay)
    return graph


def parts_of(graph):
    """For each node, the connected pieces of its groups that it is in."""
    parts = {node: set() for node in graph}
    for group in {group for node in graph for group in ancestors(node)[:-1]}:
        for piece in nx.weakly_connected_components(graph.subgraph(node for node in graph if beneath(node, group))):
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
