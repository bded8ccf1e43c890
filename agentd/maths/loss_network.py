"""Blocking in a network whose links block independently: the reduced-load fixed point (Nelakuditi eq. 2-4)."""

from collections.abc import Sequence
from typing import NamedTuple

from agentd.maths.erlang import erlang
from agentd.maths.work import PIECE, Work

Shares = Sequence[Sequence[float]]
"""For each demand, the part of its load on each of its routes."""

MOST_BLOCKING = 1 - 1e-9
"""A link's load is found by dividing its own thinning out, so it may not block quite everything."""


class Demand(NamedTuple):
    load: float
    routes: Sequence[Sequence[int]]
    """Each lists its links, by their place among the capacities."""
    worth: float = 1.0
    """Of one Erlang, when losses are added up."""


class Equilibrium(NamedTuple):
    shares: Shares
    link_loads: list[float]
    link_blocking: list[float]
    passing: list[list[float]]
    """For each demand, the chance that a call gets through on each of its routes."""
    lost: float


class LossNetwork:
    """Its equations are solved a link at a time, which converges where solving all at once can oscillate."""

    def __init__(
        self, capacities: Sequence[float], demands: Sequence[Demand], tolerance: float = 1e-12, sweeps: int = 500
    ) -> None:
        self.capacities = capacities
        self.demands = demands
        self._tolerance = tolerance
        self._sweeps = sweeps
        self._users: list[list[tuple[int, int]]] = [[] for _ in capacities]
        for owner, demand in enumerate(demands):
            for rank, route in enumerate(demand.routes):
                for link in route:
                    self._users[link].append((owner, rank))

    def settle(self, shares: Shares, near: Equilibrium | None = None) -> Work[Equilibrium]:
        """It is quicker from `near`, the equilibrium of similar shares."""
        offered = [[demand.load * share for share in row] for demand, row in zip(self.demands, shares, strict=True)]
        loads = [0.0] * len(self.capacities)
        blocking = list(near.link_blocking if near else loads)
        passing = [list(row) for row in near.passing] if near else [[1.0] * len(row) for row in shares]
        for _ in range(self._sweeps):
            moved = 0.0
            for link, users in enumerate(self._users):
                old = blocking[link]
                load = 0.0
                for owner, rank in users:
                    load += offered[owner][rank] * passing[owner][rank]
                loads[link] = load = load / (1 - old)
                blocking[link] = new = min(erlang(load, self.capacities[link]), MOST_BLOCKING)
                thinning = (1 - new) / (1 - old)
                for owner, rank in users:
                    passing[owner][rank] *= thinning
                moved = max(moved, abs(new - old))
                if link % PIECE == PIECE - 1:
                    yield
            if moved <= self._tolerance * max(blocking, default=0):
                break
        lost = sum(
            demand.worth * load * max(0.0, 1 - passes)
            for demand, row, passed in zip(self.demands, offered, passing, strict=True)
            for load, passes in zip(row, passed, strict=True)
        )
        yield
        return Equilibrium(shares, loads, blocking, passing, lost)

    def marginal_losses(self, state: Equilibrium) -> Work[list[list[float]]]:
        """What one more Erlang on each route would add to `lost`, knock-on effects included.

        Each link has an implied cost: the worth of the calls that one more call on it would push out.
        """
        carried = [
            [demand.load * share * passes for share, passes in zip(row, passed, strict=True)]
            for demand, row, passed in zip(self.demands, state.shares, state.passing, strict=True)
        ]
        surplus = [[demand.worth] * len(demand.routes) for demand in self.demands]
        costs = [0.0] * len(self.capacities)
        for _ in range(self._sweeps):
            moved = 0.0
            for link, users in enumerate(self._users):
                total = worth = 0.0
                for owner, rank in users:
                    total += carried[owner][rank]
                    worth += carried[owner][rank] * surplus[owner][rank]
                if total > 0:
                    blocking = state.link_blocking[link]
                    pushed_out = min(1.0, blocking * self._idle(state, link) / (1 - blocking))
                    change = pushed_out * (worth / total + costs[link]) - costs[link]
                    costs[link] += change
                    for owner, rank in users:
                        surplus[owner][rank] -= change
                    moved = max(moved, abs(change))
                if link % PIECE == PIECE - 1:
                    yield
            if moved <= self._tolerance * max(costs, default=0):
                break
        return [
            [demand.worth - passes * left for passes, left in zip(passed, row, strict=True)]
            for demand, passed, row in zip(self.demands, state.passing, surplus, strict=True)
        ]

    def curvatures(self, state: Equilibrium) -> list[float]:
        """The second derivative of each link's lost load, taking the link alone."""

        def curvature(link: int) -> float:
            load, blocking, idle = state.link_loads[link], state.link_blocking[link], self._idle(state, link)
            return max(0.0, blocking * ((1 + idle) * (idle / load + blocking) - 1)) if load > 0 else 0.0

        return [curvature(link) for link in range(len(self.capacities))]

    def _idle(self, state: Equilibrium, link: int) -> float:
        return max(0.0, self.capacities[link] - state.link_loads[link] * (1 - state.link_blocking[link]))
