"""The shares that lose least in a loss network, by projected Newton steps. The minimum is a local one."""

from collections.abc import Sequence

from agentd.maths.loss_network import Demand, Equilibrium, LossNetwork, Shares
from agentd.maths.work import PIECE, Work

LEAST_SHARE = 1e-9
"""With no load at all, even the narrowest link seems never to block."""
_HALVINGS = 12


def least_loss(
    network: LossNetwork, start: Shares, floor: float = 0.0, steps: int = 100, tolerance: float = 1e-9
) -> Work[Equilibrium]:
    """Stops after `steps`, or once no share would move by `tolerance`. It lowers no share below `floor`."""
    floor = max(floor, LEAST_SHARE)
    state = yield from network.settle([with_floor(row, floor) for row in start])
    for _ in range(steps):
        aim = yield from _newton_step(network, state, floor)
        rows = list(zip(state.shares, aim, strict=True))
        if all(abs(new - old) <= tolerance for olds, news in rows for old, new in zip(olds, news, strict=True)):
            break
        for halvings in range(_HALVINGS):
            part = 0.5**halvings
            shares = [[old + part * (new - old) for old, new in zip(*row, strict=True)] for row in rows]
            tried = yield from network.settle(shares, state)
            if tried.lost < state.lost:
                state = tried
                break
        else:
            break
    return state


def with_floor(weights: Sequence[float], floor: float) -> list[float]:
    """Shares in proportion to the weights, but none below the floor, nor below an equal share if that is less."""
    total, floor = sum(weights), min(floor, 1 / len(weights))
    excess = [max(0.0, weight / total - floor) for weight in weights] if total > 0 else []
    if not any(excess):
        return [1 / len(weights)] * len(weights)
    scale = (1 - floor * len(weights)) / sum(excess)
    return [floor + scale * above for above in excess]


def _newton_step(network: LossNetwork, state: Equilibrium, floor: float) -> Work[Shares]:
    marginals = yield from network.marginal_losses(state)
    curvatures = network.curvatures(state)
    # What earlier moves have added to each link's marginal loss, or all demands would flee a full link at once.
    raised = [0.0] * len(curvatures)
    aim = [list(row) for row in state.shares]
    movable = [index for index, demand in enumerate(network.demands) if len(demand.routes) > 1 and demand.load > 0]
    for count, index in enumerate(movable, start=1):
        _move_to_best(network.demands[index], aim[index], marginals[index], curvatures, raised, floor)
        if count % (PIECE // 2) == 0:
            yield
    return aim


def _move_to_best(
    demand: Demand,
    shares: list[float],
    marginals: list[float],
    curvatures: list[float],
    raised: list[float],
    floor: float,
) -> None:
    def marginal(rank: int) -> float:
        return marginals[rank] + demand.worth * sum(raised[link] for link in demand.routes[rank])

    best = min(range(len(shares)), key=marginal)
    onto = set(demand.routes[best])
    for rank, route in enumerate(demand.routes):
        if shares[rank] <= floor or (gain := marginal(rank) - marginal(best)) <= 0:
            continue
        apart = onto.symmetric_difference(route)
        stiffness = demand.worth * demand.load * sum(curvatures[link] for link in apart)
        moved = shares[rank] - floor
        if gain < moved * stiffness:
            moved = gain / stiffness
        shares[rank] -= moved
        shares[best] += moved
        for link in apart:
            raised[link] += curvatures[link] * demand.load * (moved if link in onto else -moved)
