"""Where nodes go on the page, in points: as the network has them, or else group by group."""

from collections.abc import Mapping, Sequence
from math import sqrt

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import shortest_path
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from agentd.model.names import ROOT, Name, ancestors, child_towards
from agentd.network.lab import Lab
from agentd.network.topology import Topology

Points = NDArray[np.float64]
Places = dict[Name, Points]

MARGIN = 11
"""From a group's outline to the outlines or nodes inside it."""
LEAST_SIDE = 260


def lay_out(lab: Lab, spacing: float) -> Places:
    """No two nodes are much nearer than `spacing`."""
    topology = lab.topology
    given = lab.imported.positions
    # A generated hierarchy's inner groups are specks on its own map.
    if given and not (lab.file.topology.generate and any("." in name for name in given)):
        places = _from_positions(
            topology, {topology.aliases.get(name, name): at for name, at in given.items()}, spacing
        )
        points = np.array(list(places.values()))
    else:
        places = _by_groups(topology, ROOT, topology.nodes, spacing)
        points = _lying_flat(np.array(list(places.values())))
    points *= max(1, LEAST_SIDE / np.ptp(points, axis=0).max())
    return dict(zip(places, points, strict=True))


def _from_positions(topology: Topology, given: Mapping[Name, tuple[float, float]], spacing: float) -> Places:
    places = {node: np.array(given[node], dtype=float) for node in topology.nodes if node in given}
    corner = np.min(list(places.values()), axis=0)
    for node in topology.nodes:
        if node not in places:  # added by `links`, or not placed by its file
            beside = [places[link.neighbor] for link in topology.outgoing[node] if link.neighbor in places]
            places[node] = np.mean(beside, axis=0) if beside else corner
    points = np.array(list(places.values()))
    points -= points.min(axis=0)
    width, height = np.maximum(points.max(axis=0), 1e-9)
    nearest = np.median(KDTree(points).query(points, k=2)[0][:, 1])
    # Large enough for the usual distance between nodes, unless a few far ones would make the page huge.
    largest = spacing * min(2 * sqrt(len(points) / (width * height)), len(points) / max(width, height))
    points *= min(largest, 1.25 * spacing / nearest) if nearest else largest
    return dict(zip(places, _apart(points, np.full(len(points), spacing / 2)), strict=True))


def _by_groups(topology: Topology, group: Name, nodes: Sequence[Name], spacing: float) -> Places:
    """Each child is laid out alone, and then placed as a disc and turned to face its neighbours."""
    members: dict[Name, list[Name]] = {}
    for node in nodes:
        members.setdefault(child_towards(group, node), []).append(node)
    children = [
        {child: np.zeros(2)} if inside == [child] else _by_groups(topology, child, inside, spacing)
        for child, inside in members.items()
    ]
    index = {node: number for number, child in enumerate(children) for node in child}
    depth = len(ancestors(group)) + 1
    radii = np.array(
        [
            max(float(np.hypot(*at)) + MARGIN * (len(ancestors(node)) - depth) for node, at in child.items())
            for child in children
        ]
    )
    radii += spacing * (0.5 if len(children) == len(nodes) else 0.35)
    links = [
        (node, neighbor)
        for node in nodes
        for neighbor in sorted({link.neighbor for link in topology.outgoing[node]})
        if index.get(neighbor, index[node]) != index[node]
    ]
    lengths = np.zeros((len(children), len(children)))
    stretch = 1.5 if len(children) == len(nodes) else 1.0
    for tail, head in links:
        lengths[index[tail], index[head]] = stretch * (radii[index[tail]] + radii[index[head]])
    centres = _apart(_least_stress(lengths, 2 * radii.max()), radii)
    places: Places = {}
    for number, child in enumerate(children):
        pulls = [(child[tail], centres[index[head]] - centres[number]) for tail, head in links if tail in child]
        turn = _facing(pulls) if len(child) > 1 else np.eye(2)
        places |= {node: centres[number] + at @ turn for node, at in child.items()}
    points = np.array(list(places.values()))
    middle = (points.min(axis=0) + points.max(axis=0)) / 2
    return {node: at - middle for node, at in places.items()}


def _least_stress(lengths: Points, gap: float) -> Points:
    """Distances on the page follow those along links: classical scaling, refined by stress majorization."""
    if len(lengths) == 1:
        return np.zeros((1, 2))
    wanted = shortest_path(lengths, directed=False)
    wanted[np.isinf(wanted)] = wanted[np.isfinite(wanted)].max() / 2 + gap
    squares = wanted**2
    values, vectors = np.linalg.eigh(squares.mean(axis=0) + squares.mean(axis=1)[:, None] - squares - squares.mean())
    points: Points = vectors[:, :-3:-1] * np.sqrt(np.maximum(values[:-3:-1], 0) / 2)
    points += np.random.default_rng(0).normal(scale=gap / 100, size=points.shape)
    weights = np.divide(1, squares, out=np.zeros_like(squares), where=squares > 0)
    for _ in range(min(300, 30_000 // len(lengths) + 20)):
        push = weights * wanted / np.maximum(cdist(points, points), 1e-9)
        points = ((weights - push) @ points + push.sum(axis=1)[:, None] * points) / weights.sum(axis=1)[:, None]
    return points


def _apart(points: Points, radii: Points) -> Points:
    """Pushes discs off each other."""
    points = points + np.random.default_rng(0).normal(scale=1e-3, size=points.shape)  # some coincide
    for _ in range(500):
        one, other = KDTree(points).query_pairs(2 * radii.max(), output_type="ndarray").T
        offsets = points[one] - points[other]
        distances = np.hypot(*offsets.T)
        overlaps = np.maximum(radii[one] + radii[other] - distances, 0)
        if overlaps.max(initial=0) < 0.5:
            break
        moves = offsets * (0.5 * overlaps / distances)[:, None]
        np.add.at(points, one, moves)
        np.subtract.at(points, other, moves)
    return points


def _facing(pulls: list[tuple[Points, Points]]) -> Points:
    """The rotation or reflection that brings ports nearest to where their links lead (Procrustes)."""
    fit = sum((np.outer(*pull) for pull in pulls), np.eye(2) * 1e-9)
    for port, (x, y) in pulls[:1]:
        # Where pulls cancel, stand across them: in line, one link would hide another.
        fit += 0.1 * np.outer(port, (-y, x))
    left, _, right = np.linalg.svd(fit)
    return np.asarray(left @ right)


def _lying_flat(points: Points) -> Points:
    """Turned so that the long side is across the page."""
    points = points - points.mean(axis=0)
    return np.asarray(points @ np.linalg.svd(points, full_matrices=False)[2].T)
