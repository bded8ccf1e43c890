"""The fixed shares that block fewest calls, given all loads and capacities (Nelakuditi §II-A)."""

from collections.abc import Iterator, Sequence
from random import Random

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize

from agentd.maths.least_loss import LEAST_SHARE, least_loss, with_floor
from agentd.maths.loss_network import Equilibrium, LossNetwork, Shares
from agentd.maths.work import finish
from agentd.study.offered import Offered

STARTS = 4
_STEPS_FROM_EACH, _STEPS_FROM_BEST = 25, 100
_SQP_STEPS = 20
_SQP_SHARES = 32
"""In one block. SQP's work grows as the cube of this, and larger blocks gain next to nothing."""
_SQP_BLOCKS = 4


def best_shares(offered: Offered, seed: int = 0, starts: int = STARTS) -> Equilibrium:
    """Blocking need not be convex, so this is the best of several local minima.

    Newton steps bring each start near its minimum cheaply, and SQP finishes the best of them.
    """
    rough, exact = offered.network(1e-5), offered.network(1e-11)
    minima = (finish(least_loss(rough, start, steps=_STEPS_FROM_EACH)) for start in _starts(offered, seed, starts))
    state = min(minima, key=lambda found: found.lost)
    state = finish(least_loss(offered.network(1e-7), state.shares, steps=_STEPS_FROM_BEST, tolerance=1e-4))
    state = finish(exact.settle(state.shares, state))
    for _ in range(_SQP_BLOCKS):
        block = _most_promising(exact, state)
        if not block or state.lost < 1e-12:
            break
        state = _by_sqp(exact, state, block)
    return state


def _starts(offered: Offered, seed: int, count: int) -> Iterator[Shares]:
    yield [[0.0 if found.alternative else 1.0 for found in pair.candidates] for pair in offered.pairs]
    random = Random(f"{seed}/optimum")
    for _ in range(count - 1):
        yield [[random.expovariate(1) for _ in pair.candidates] for pair in offered.pairs]


def _most_promising(network: LossNetwork, state: Equilibrium) -> list[int]:
    """The demands that would gain most, to first order, from moving to their best route."""
    marginals = finish(network.marginal_losses(state))
    gains = [
        demand.load * sum(share * (marginal - min(row)) for share, marginal in zip(shares, row, strict=True))
        for demand, shares, row in zip(network.demands, state.shares, marginals, strict=True)
    ]
    block, size = [], 0
    for index in sorted(range(len(gains)), key=gains.__getitem__, reverse=True):
        size += len(marginals[index])
        if size > _SQP_SHARES or gains[index] <= 1e-12 * state.lost:
            break
        block.append(index)
    return block


def _by_sqp(network: LossNetwork, start: Equilibrium, block: Sequence[int]) -> Equilibrium:
    """Moves the shares of the demands in the block, with the others held."""
    owners = np.array([index for index in block for _ in start.shares[index]])
    sums = np.array([owners == index for index in block], dtype=float)
    best = start

    def loss_and_gradient(flat: NDArray[np.float64]) -> tuple[float, list[float]]:
        nonlocal best
        shares = list(start.shares)
        for index in block:
            shares[index] = with_floor(flat[owners == index].tolist(), LEAST_SHARE)
        state = finish(network.settle(shares, best))
        best = min(best, state, key=lambda found: found.lost)
        marginals = finish(network.marginal_losses(state))
        gradient = [network.demands[index].load * each / start.lost for index in block for each in marginals[index]]
        return state.lost / start.lost, gradient

    minimize(
        loss_and_gradient,
        np.array([share for index in block for share in start.shares[index]]),
        jac=True,
        method="SLSQP",
        bounds=[(0, 1)] * len(owners),
        constraints={"type": "eq", "fun": lambda flat: sums @ flat - 1, "jac": lambda _: sums},
        options={"maxiter": _SQP_STEPS, "ftol": 1e-11},
    )
    return best
