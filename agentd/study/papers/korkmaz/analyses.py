"""The paper's two tables, from the search and the flooding that agents run."""

from collections.abc import Iterator
from itertools import pairwise, permutations
from math import isclose
from random import Random
from statistics import fmean

import networkx as nx

from agentd.maths.least_stretch import least_stretch
from agentd.maths.ways import Ways
from agentd.model.adverts import Summary
from agentd.model.messages import Flood
from agentd.model.qos import DELAY, JITTER
from agentd.network.lab import Lab
from agentd.sim.network import Network
from agentd.study.papers.evidence import Observations
from agentd.wire.sizes import flood_size

_WEIGHTS = (1, 1, 1, 0, 0)
"""Bandwidth, delay and jitter count; cost and hops do not."""
_PAIRS = 5
_HEADER, _ACKNOWLEDGEMENT, _LOGICAL_LINK = 44, 36, 2 * 2
"""In bytes (§5.3). A logical link has two parameters of two bytes."""


def rounds(lab: Lab) -> Observations:
    random, view = Random(f"{lab.seed}/pairs"), lab.topology.view
    pairs = (random.sample(lab.topology.nodes, 2) for _ in range(_PAIRS))
    yield {}, {"rounds": fmean(least_stretch(Ways(view, entry), exit_, _WEIGHTS).rounds - 1 for entry, exit_ in pairs)}


def against_brute_force(lab: Lab) -> Observations:
    view = lab.topology.view
    pairs = list(permutations(lab.topology.nodes, 2))
    wrong = sum(
        not isclose(least_stretch(Ways(view, entry), exit_, _WEIGHTS).factor, min(_factors(lab, entry, exit_)))
        for entry, exit_ in pairs
    )
    yield {}, {"wrong": wrong, "pairs": len(pairs)}


def _factors(lab: Lab, entry: str, exit_: str) -> Iterator[float]:
    """Eq. 1 for every simple path."""
    links = {(edge.tail, edge.head): edge for edge in lab.topology.view.edges()}
    costs = [
        (
            1 / min(links[ends].bandwidth for ends in pairwise(path)),
            *(sum(links[ends].metrics[metric] for ends in pairwise(path)) for metric in (DELAY, JITTER)),
        )
        for path in nx.all_simple_paths(lab.topology.graph, entry, exit_)
    ]
    best = [min(column) for column in zip(*costs, strict=True)]
    return (sum(cost / least for cost, least in zip(path, best, strict=True)) for path in costs)


def overhead(lab: Lab) -> Observations:
    """The packets between groups, each of which passes on what it holds to all but the sender (§3.1)."""
    network = Network(lab)
    network.converge()
    exits = [tail for tail, link in lab.topology.directions() if _group(tail) != _group(link.neighbor)]
    held = {
        (_group(node), key): one.advert
        for node in lab.topology.nodes
        for key, one in network.router(node).database.held.items()
    }
    counted = encoded = 0
    for (group, key), advert in held.items():
        if isinstance(advert.body, Summary):
            ways_out = [node for node in exits if _group(node) == group]
            packets = len(ways_out) - 1 if group != key.group else sum(key.port in ("", node) for node in ways_out)
            counted += packets * (_HEADER + _ACKNOWLEDGEMENT + _LOGICAL_LINK * len(advert.body.interior.bypasses))
            encoded += packets * flood_size(Flood(advert, 1))
    yield {}, {"ptsp_bytes": counted, "protobuf_bytes": encoded}


def _group(node: str) -> str:
    return node.partition(".")[0]
