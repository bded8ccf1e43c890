"""Views for path plugins, and what brute force says of them."""

import itertools
from random import Random

import networkx as nx

from agentd.model.edges import Edge, link_id
from agentd.model.qos import HOPS, UNLIMITED, total
from agentd.model.view import View
from agentd.plugin import Query, answers
from agentd.plugin.conformance.samples import SOURCE, destinations, idle_edges, loaded, stamped
from agentd.plugin.registry import Registry
from tests.support import MBPS

REGISTRY = Registry()


def build(kind, name, seed=0, **options):
    plugin = REGISTRY.find(kind, name)
    return plugin(plugin.Options.model_validate(options), random=Random(seed))


def link(tail, head, mbps=10, delay=1, jitter=0, cost=1, capacity=100):
    return Edge(link_id(tail, head), tail, head, round(mbps * MBPS), capacity * MBPS, (delay, jitter, cost, 1))


def chain(names, mbps):
    names = names.split()
    return [link(tail, head, mbps) for tail, head in itertools.pairwise(names)]


def query(source, destination, mbps=1, **fields):
    return Query(source, frozenset([destination]), destination, round(mbps * MBPS), **fields)


def ask(plugin, view, asked):
    """The edges of the plugin's route, checked as the router checks them."""
    return answers.route(plugin, view, asked)


def nodes_of(edges):
    return " ".join([edges[0].tail, *(edge.head for edge in edges)])


def width(edges):
    return min((edge.bandwidth for edge in edges), default=UNLIMITED)


def capacity(edges):
    return min(edge.capacity for edge in edges)


def sums(edges):
    return total(edge.metrics for edge in edges)


def hops(edges):
    return sums(edges)[HOPS]


def cases(count, nodes=5, groups=2):
    """Loaded views with groups, each with a query without bounds that avoids a few edges."""
    for seed in range(count):
        random = Random(seed)
        edges = loaded(random, idle_edges(random, random.randint(2, nodes), random.randint(0, groups)))
        view = stamped(edges, seed, seed)
        destination, targets = random.choice(list(destinations(view).items()))
        avoid = frozenset(edge.id for edge in edges if seed % 3 == 0 and random.random() < 0.1)
        yield random, view, Query(SOURCE, targets, destination, random.choice([1, 4, 8, 15]) * MBPS, avoid=avoid)


def graph_of(view: View, asked, prune=True):
    graph = nx.MultiDiGraph()
    graph.add_nodes_from(view.vertices())
    for edge in view.edges():
        fits = (edge.bandwidth if prune else edge.capacity) >= asked.bandwidth
        if fits and edge.id not in asked.avoid and edge.tail not in asked.targets:
            graph.add_edge(edge.tail, edge.head, key=edge, **dict(zip("djch", edge.metrics, strict=True)))
    return graph


def every_path(view, asked, prune=True):
    paths = nx.all_simple_edge_paths(graph_of(view, asked, prune), asked.source, asked.targets)
    return [tuple(edge for *_, edge in path) for path in paths]


def bounds_near(random, paths):
    """Bounds on two or three metrics that some paths keep, or only just fail."""
    one, other = (sums(random.choice(paths)) for _ in range(2))
    mixed = [(min(pair) + random.choice(pair)) // 2 for pair in zip(one, other, strict=True)]
    return mixed[0], random.choice([None, mixed[1]]), mixed[2]
