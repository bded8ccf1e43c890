"""Splits a network into connected groups of similar size, with few links between them."""

from collections.abc import Iterable, Sequence
from heapq import heappop, heappush
from itertools import count
from string import ascii_lowercase

import networkx as nx

from agentd.model.names import Name

TRIES = 12


def grouped_names(
    links: Iterable[tuple[Name, Name]], counts: Sequence[int], nodes: Iterable[Name] = ()
) -> dict[Name, Name]:
    """Each node's new name: `Houston` becomes `A.Houston`, or with two levels `A.b.Houston`.

    Those of `nodes` that have no link stay outside all groups.
    """
    graph: nx.Graph[Name] = nx.Graph(sorted(links))
    alone = {node: node for node in nodes if node not in graph}
    if counts[0] > len(graph):
        raise ValueError(f"{len(graph)} nodes cannot make {counts[0]} groups; ask for fewer")
    # A node keeps its old name as a short one, so no group may take it.
    taken = {node.partition(".")[0].lower() for node in (*graph, *alone)}
    labels = (letters(index).upper() for index in count() if letters(index) not in taken)
    return _rename(graph, counts, labels) | alone


def _rename(graph: "nx.Graph[Name]", counts: Sequence[int], labels: Iterable[str]) -> dict[Name, Name]:
    if not counts:
        return {node: node for node in graph}
    names = {}
    for group, label in zip(_split(graph, min(counts[0], len(graph))), labels, strict=False):
        inner = _rename(nx.Graph(graph.subgraph(group)), counts[1:], map(letters, count()))
        names.update({node: f"{label}.{name}" for node, name in inner.items()})
    return names


def letters(index: int) -> str:
    """a to z, then aa."""
    rest, last = divmod(index, len(ascii_lowercase))
    return (letters(rest - 1) if rest else "") + ascii_lowercase[last]


def _split(graph: "nx.Graph[Name]", parts: int) -> list[list[Name]]:
    """Grows regions from seeds that lie far apart, for several first seeds, and keeps the best."""
    nodes = sorted(graph)

    def badness(groups: list[list[Name]]) -> float:
        group_of = {node: index for index, group in enumerate(groups) for node in group}
        cut = sum(group_of[one] != group_of[other] for one, other in graph.edges)
        return (cut + 1) * sum(len(group) ** 2 for group in groups) ** 2

    firsts = nodes[:: max(1, len(nodes) // TRIES)]
    return sorted(min((_grow(graph, _seeds(graph, nodes, first, parts)) for first in firsts), key=badness))


def _seeds(graph: "nx.Graph[Name]", nodes: list[Name], first: Name, parts: int) -> list[Name]:
    seeds = [first]
    nearest = dict.fromkeys(nodes, len(nodes))
    while len(seeds) < parts:
        ring, hops = {seeds[-1]}, 0
        while ring:
            nearest.update(dict.fromkeys(ring, hops))
            hops += 1
            ring = {neighbor for node in ring for neighbor in graph[node] if nearest[neighbor] > hops}
        seeds.append(max(nodes, key=nearest.__getitem__))
    return seeds


def _grow(graph: "nx.Graph[Name]", seeds: list[Name]) -> list[list[Name]]:
    """The smallest region that can grow takes the free neighbour that has most links into it."""
    groups: list[list[Name]] = [[] for _ in seeds]
    borders: list[dict[Name, int]] = [{seed: 1} for seed in seeds]
    free = set(graph)
    turns = [(0, index) for index in range(len(seeds))]
    while turns:
        _, index = heappop(turns)
        border = borders[index] = {node: links for node, links in borders[index].items() if node in free}
        if not border:
            continue
        node = min(border, key=lambda node: (-border[node] / (graph.degree[node] or 1), node))
        free.remove(node)
        groups[index].append(node)
        for neighbor in graph[node]:
            border[neighbor] = border.get(neighbor, 0) + 1
        heappush(turns, (len(groups[index]), index))
    min(groups, key=len).extend(free)  # the pieces of a disconnected network that got no seed
    return [sorted(group) for group in groups]
