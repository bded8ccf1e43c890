"""Summarises a random group with `spanning_tree` and with `merged_star`, and reads both as a receiver would."""

from random import Random
from statistics import fmean

from agentd.model.edges import Edge, link_id
from agentd.model.interior import Interior
from agentd.model.qos import DELAY
from agentd.model.view import View
from agentd.network.lab import Lab
from agentd.study.papers.evidence import Observations
from agentd_plugins.aggregation.encoding import Reader
from agentd_plugins.aggregation.merged_star import MergedStar, star_to_tree, tree_to_star
from agentd_plugins.aggregation.spanning_tree import SpanningTree
from agentd_plugins.aggregation.trees import Tree

PORTS = 16
PARAMETERS = (3, 5, 10)
"""Bandwidth and capacity, and the rest additive."""
NODE_BYTES, VALUE_BYTES, OFFSET_BYTES = 4, 2, 1
"""The paper's m, s and ε, for which it gives no values."""
_TREES = 20


def lemmas(lab: Lab) -> Observations:
    random = Random(f"{lab.seed}/trees")
    trees = [_random_tree(random.randint(2, 64), random) for _ in range(_TREES)]
    wrong = sum(_unordered(star_to_tree(tree_to_star(tree))) != _unordered(tree) for tree in trees)
    yield {}, {"trees": len(trees), "wrong_trees": wrong}
    ports = sorted(random.sample(lab.topology.nodes, PORTS))
    for count in PARAMETERS:
        group = _symmetric(lab, count, random)
        mesh = MergedStar().mesh(group, ports)
        star, forest = MergedStar().compact(mesh, ports), SpanningTree().compact(mesh, ports)
        told, told_by_trees = MergedStar.decode(star.data, ports), SpanningTree.decode(forest.data, ports)
        # A spoke is a value and an offset for each parameter, and a tree's link is two ports and a value.
        spokes, links = _numbers(star) / (2 * count), _numbers(forest) / 3
        star_bytes = PORTS * NODE_BYTES + spokes * (2 * NODE_BYTES + count * (VALUE_BYTES + OFFSET_BYTES))
        forest_bytes = count * PORTS * NODE_BYTES + links * (2 * NODE_BYTES + VALUE_BYTES)
        labels = {"k": str(count)}
        yield labels | {"summary": "merged star"}, {"links": spokes, "bytes": star_bytes, "encoded": len(star.data)}
        yield labels | {"summary": "k trees"}, {"links": links, "bytes": forest_bytes, "encoded": len(forest.data)}
        yield labels | {"summary": "full mesh"}, {"links": len(mesh) / 2}
        yield (
            labels,
            {
                "wrong_pairs": sum(told[pair] != told_by_trees[pair] for pair in mesh),
                "wrong_spokes": spokes != PORTS - 1,
                "rough_saving": 3 * count * PORTS * NODE_BYTES,
                "delay_told": fmean(told[pair][0].metrics[DELAY] / mesh[pair][0].metrics[DELAY] for pair in mesh),
            },
        )


def _symmetric(lab: Lab, parameters: int, random: Random) -> View:
    edges = []
    for ends in lab.topology.graph.edges():
        capacity = random.randint(1_000_000, 10_000_000)
        values = (
            random.randint(1, capacity),
            capacity,
            tuple(random.randint(5_000, 45_000) for _ in range(parameters - 2)),
        )
        edges += [Edge(link_id(tail, head), tail, head, *values) for tail, head in (ends, ends[::-1])]
    return View.of(edges)


def _numbers(summary: Interior) -> int:
    """After the header. A varint ends at its one byte below 128."""
    header = Reader(summary.data, PORTS).header
    return sum(byte < 0x80 for byte in summary.data) - 2 - len(header.columns)


def _random_tree(size: int, random: Random) -> Tree:
    order = random.sample(range(size), size)
    return [(order[at], random.choice(order[:at]), random.randint(1, 1000)) for at in range(1, size)]


def _unordered(tree: Tree) -> set[tuple[frozenset[int], int]]:
    return {(frozenset((one, other)), value) for one, other, value in tree}
