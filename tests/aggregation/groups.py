"""Groups to summarise, and slow but plain answers to compare with."""

from itertools import permutations
from random import Random
from typing import get_args

from agentd.model.edges import leaving, link_id
from agentd.model.interior import complex_node
from agentd.plugin import Edge, EdgeId, EdgeKind, Qos, View, answers, arrivals
from agentd.plugin.mesh_aggregation import Weights
from agentd.plugin.registry import Registry

REGISTRY = Registry()
WEIGHTS = get_args(Weights)
ENCODED = ("spanning_tree", "merged_star", "spanner", "shufflenet")
VARIED = ("quasi_stars", "source_simple_node", "source_star")
SCHEMES = ("full_mesh", "simple_node", "star", *VARIED, *ENCODED)


def scheme(name, **options):
    plugin = REGISTRY.find("aggregation", name)
    return plugin(plugin.Options(**options))


def summary(name, group, ports, **options):
    return answers.summarise(scheme(name, **options), group, ports)


def read(interior, ports):
    """Every pair's crossings, as a receiver sees them."""
    if interior.decoder:
        table = answers.decode(REGISTRY.find("aggregation", interior.decoder), interior.data, ports)
    else:
        table = complex_node(interior)
    return {pair: list(table.get(pair, [interior.default])) for pair in permutations(ports, 2)}


def told(name, group, ports, **options):
    """The one crossing of each pair."""
    return {pair: qos for pair, (qos,) in read(summary(name, group, ports, **options), ports).items()}


def link(tail, head, bandwidth, delay, jitter=0, cost=1):
    return Edge(link_id(tail, head), tail, head, bandwidth, bandwidth, (delay, jitter, cost, 1))


def both_ways(links):
    """From {"AB": (bandwidth, delay)}."""
    return View.of(link(*ends, *values) for pair, values in links.items() for ends in (pair, pair[::-1]))


def random_group(seed, nodes=6, ports=4, least=1, most=9, metrics=4, subgroup=False, symmetric=False):
    """A ring with chords, some of them parallel. With `subgroup`, the first three nodes are ports of one."""
    random = Random(seed)
    names = [f"G.{number:02}" for number in range(nodes)]
    inner = names[:3] if subgroup else []

    def values():
        free = random.randint(least, most)
        drawn = [random.randint(least, most) for _ in range(metrics - 1)]
        return free, free + random.randint(0, most), (*drawn, 1)

    ring = random.sample(names, nodes)
    pairs = [
        *zip(ring, ring[1:] + ring[:1], strict=True),
        *(random.sample(names, 2) for _ in range(nodes // 2)),
    ]
    edges = []
    for label, pair in enumerate(pairs):
        shared = values()
        for tail, head in (pair, pair[::-1]):
            start = leaving(tail) if tail in inner else tail
            edges.append(Edge(link_id(tail, head, str(label)), start, head, *(shared if symmetric else values())))
    for entry in inner:
        for exit_ in inner:
            offer = (10**18, 10**18, (0,) * metrics) if entry == exit_ else values()
            edges.append(Edge(EdgeId(EdgeKind.CROSSING, entry, exit_, "G.s"), entry, leaving(exit_), *offer))
    return View.of(edges), sorted(random.sample(names, ports))


def all_paths(group, entry, exit_):
    """The values of every simple path."""
    found = []

    def extend(vertex, edges, seen):
        if vertex in arrivals(exit_):
            metrics = tuple(map(sum, zip(*(edge.metrics for edge in edges), strict=True)))
            found.append(Qos(min(e.bandwidth for e in edges), min(e.capacity for e in edges), metrics))
            return
        for edge in group.out(vertex):
            if edge.head not in seen:
                extend(edge.head, [*edges, edge], seen | {edge.head})

    extend(entry, [], {entry})
    return found


def usable_paths(group, entry, exit_):
    paths = all_paths(group, entry, exit_)
    return [path for path in paths if path.bandwidth] or paths


def costs(qos):
    """Bandwidth and each metric, with less better."""
    return -qos.bandwidth, *qos.metrics


def no_worse(one, other):
    return all(mine <= theirs for mine, theirs in zip(costs(one), costs(other), strict=True))
