"""The share of bandwidth that any routing must refuse in the long run."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linprog
from scipy.sparse import coo_array, eye_array, hstack, kron

from agentd.maths.erlang import erlang
from agentd.network.lab import Lab
from agentd.study.papers.evidence import REFUSED, Observations
from agentd.study.papers.priced.cases import LEFT_OUT

Matrix = NDArray[np.float64]


class Volumes(NamedTuple):
    """From each node to each other, in calls of one equivalent size, Σd² / Σd."""

    capacity: Matrix
    demand: Matrix

    @classmethod
    def of(cls, lab: Lab) -> Self:
        place = {node: number for number, node in enumerate(lab.topology.nodes)}
        capacity, demand = np.zeros((2, len(place), len(place)))
        for tail, link in lab.topology.directions():
            capacity[place[tail], place[link.neighbor]] += link.capacity
        for flow in lab.traffic.flows:
            for block, share in flow.block_shares():
                pairs = np.ix_([place[node] for node in block.sources], [place[node] for node in block.destinations])
                demand[pairs] += flow.erlangs * flow.mean_bandwidth * share / block.pairs()
        np.fill_diagonal(demand, 0)
        size = sum(flow.erlangs * flow.mean_square_bandwidth for flow in lab.traffic.flows) / demand.sum()
        return cls(capacity / size, demand / size)


def lower_bound(lab: Lab) -> Observations:
    if lab.name == LEFT_OUT:
        return
    volumes = Volumes.of(lab)
    fluid, cut = fluid_loss(volumes), cut_loss(volumes)
    yield {}, {REFUSED: max(fluid, cut), "fluid": fluid, "erlang_cut": cut}


def fluid_loss(volumes: Volumes) -> float:
    """The multicommodity linear programme: steady demands, split over any paths. Each source is a commodity."""
    capacity, demand = volumes
    nodes = len(demand)
    tails, heads = capacity.nonzero()
    sources, destinations = demand.nonzero()
    links, pairs = len(tails), len(sources)
    # For each source and node, what flows in less what flows out is what is delivered there.
    balance = hstack(
        [
            kron(eye_array(nodes), _incidence(tails, heads, nodes)),
            -_incidence(sources * nodes + sources, sources * nodes + destinations, nodes * nodes),
        ]
    )
    sharing = hstack([kron(np.ones((1, nodes)), eye_array(links)), coo_array((links, pairs))])
    gains = np.concatenate([np.zeros(nodes * links), np.ones(pairs)])
    ranges = [(0, None)] * (nodes * links) + [(0, volume) for volume in demand[sources, destinations]]
    best = linprog(-gains, sharing, capacity[tails, heads], balance, np.zeros(nodes * nodes), ranges)
    return max(0.0, float(1 + best.fun / demand.sum()))


def cut_loss(volumes: Volumes) -> float:
    """The worst cut that we find, with its links pooled each way into one Erlang trunk.

    It is approximate: it takes calls to be of one size, and to be admitted whenever they fit.
    """
    capacity, demand = volumes
    nodes = len(demand)
    worst = 0.0
    for first in range(nodes):
        inside = np.eye(nodes)[first]
        for _ in range(nodes - 1):
            ways = [
                (one @ demand @ (1 - one), one @ capacity @ (1 - one))
                for one in (inside, 1 - inside)  # out of the set, and into it
            ]
            worst = max(worst, sum(load * erlang(load, room) for load, room in ways))
            # It grows by the node that leaves the most demand for the capacity round it.
            grown = np.maximum(np.eye(nodes), inside)[inside == 0]
            load, room = ((grown @ (each + each.T) * (1 - grown)).sum(axis=1) for each in (demand, capacity))
            inside = grown[np.argmax(load / np.maximum(room, 1e-9))]
    return float(worst / demand.sum())


def _incidence(tails: NDArray[np.intp], heads: NDArray[np.intp], rows: int) -> coo_array:
    columns = np.arange(len(tails))
    places = np.concatenate([heads, tails]), np.tile(columns, 2)
    return coo_array((np.repeat([1.0, -1.0], len(tails)), places), shape=(rows, len(tails)))
