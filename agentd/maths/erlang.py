"""Erlang's loss formula for a capacity that need not be whole, and its inverses. Loads are in Erlangs.

E(load, capacity) = load^capacity · e^(−load) / Γ(capacity + 1, load)
"""

from collections.abc import Sequence
from math import exp, inf, lgamma, log, log1p, sqrt

from agentd.maths.roots import positive_root

_PRECISION = 1e-16


def erlang(load: float, capacity: float) -> float:
    """The chance that a call finds no room."""
    return exp(log_erlang(load, capacity))


def log_erlang(load: float, capacity: float) -> float:
    """Keeps its digits where the blocking itself is too small for a float."""
    if not (0 <= load < inf and 0 <= capacity < inf):
        raise ValueError(f"the load and the capacity must be finite and not negative, unlike {load} and {capacity}")
    if capacity == 0:
        return 0.0
    if load == 0:
        return -inf
    return min(0.0, _overloaded(load, capacity) if load > capacity + 4 else _underloaded(load, capacity))


def _overloaded(load: float, capacity: float) -> float:
    """By Legendre's continued fraction for Γ, whose powers cancel the formula's: nothing can underflow."""
    denominator = load - capacity
    value = forward = denominator
    backward = 0.0
    depth = 0
    while True:
        depth += 1
        numerator = depth * (capacity + 1 - depth)
        denominator += 2
        backward = 1 / (denominator + numerator * backward)
        forward = denominator + numerator / forward
        change = forward * backward
        value *= change
        if -4 * _PRECISION < change - 1 < 4 * _PRECISION:
            return log(value / load)


def _underloaded(load: float, capacity: float) -> float:
    """As Poisson's term at the capacity, over one less the tail beyond it."""
    log_poisson = capacity * log(load) - load - lgamma(capacity + 1)
    tail, term = 0.0, exp(log_poisson)
    while term > _PRECISION:
        capacity += 1
        term *= load / capacity
        tail += term
    return log_poisson - log1p(-tail)


def capacity_for(load: float, blocking: float) -> float:
    """The capacity at which `load` meets `blocking`: Nelakuditi's virtual capacity."""
    _check(blocking, load, "load")
    target = log(blocking)
    return positive_root(lambda size: target - log_erlang(load, size), load * (1 - blocking) + 1, _spread(load))


def capacity_for_trials(trials: Sequence[tuple[float, float]], blocked: float, guess: float | None = None) -> float:
    """The capacity at which trials of (load, calls) would have `blocked` calls in all. It is good to six digits."""
    calls = sum(count for _, count in trials)
    heaviest = max(load for load, _ in trials)
    _check(blocked / calls, heaviest, "load")

    def surplus(capacity: float) -> float:
        expected = sum(count * exp(log_erlang(load, capacity)) for load, count in trials)
        return log(blocked / max(expected, 1e-200))

    return positive_root(surplus, guess or heaviest + 1, _spread(heaviest) / 4, tolerance=1e-7)


def load_for_blocking(capacity: float, blocking: float) -> float:
    """The load that meets `blocking`."""
    _check(blocking, capacity, "capacity")
    target = log(blocking)
    return positive_root(lambda load: log_erlang(load, capacity) - target, capacity, _spread(capacity))


def load_for_loss(capacity: float, lost: float) -> float:
    """The load of which `lost` Erlangs are blocked."""
    if not (0 < lost < inf and 0 <= capacity < inf):
        raise ValueError(f"the lost load must be above 0 and the capacity not below, unlike {lost} and {capacity}")
    target = log(lost)
    return positive_root(
        lambda load: log(load) + log_erlang(load, capacity) - target, capacity + lost, _spread(capacity)
    )


def _spread(size: float) -> float:
    """Blocking goes from rare to common within a few standard deviations of the calls in progress."""
    return 1 / sqrt(size + 1)


def _check(blocking: float, amount: float, name: str) -> None:
    if not (0 < blocking < 1 and 0 < amount < inf):
        raise ValueError(f"the blocking must lie between 0 and 1 and the {name} above 0, unlike {blocking}, {amount}")
