"""Korkmaz's stretch factor (eq. 1), and his test of a request against advertised ones (eq. 5 and 8-11).

The weights of bandwidth and each metric add up to K, the number of parameters that count, so that an
ideal path has the factor K whatever they are. The test works on the excess over K.
"""

from collections.abc import Sequence
from math import inf

from agentd.model.edges import Edge
from agentd.model.qos import Bounds, Qos, StretchRule, bound_on

_TOLERANCE = 1e-6
"""The path behind a stretch factor meets eq. 5 with equality, and must not fail it by rounding."""


def _ratio(worse: float, better: float) -> float:
    if better:
        return worse / better
    return inf if worse else 1.0


def stretch_factor(path: Qos, best: Qos, weights: Sequence[float]) -> float:
    """How far a path is from the best of each parameter. It is infinite if it is worse than a best of 0."""
    ratios = (_ratio(best.bandwidth, path.bandwidth), *map(_ratio, path.metrics, best.metrics))
    return sum(weight * ratio for weight, ratio in zip(weights, ratios, strict=True) if weight)


def admits(edges: Sequence[Edge], bandwidth: int, bounds: Bounds) -> bool:
    """Whether a request leaves room for the stretch of a route. The bounds themselves are not tested.

    Factors under different rules cannot be combined. Each rule is tested alone, and takes the crossings
    under other rules at their advertised values, like physical links.
    """
    for edge in edges:
        if edge.stretch is not None:
            break
    else:
        return True
    for rule in dict.fromkeys(edge.stretch.rule for edge in edges if edge.stretch is not None):
        room = _room(edges, rule, bandwidth, bounds)
        if room < inf and excess_stretch(edges, rule) > room + _TOLERANCE * (1 + room):
            return False
    return True


def _room(edges: Sequence[Edge], rule: StretchRule, bandwidth: int, bounds: Bounds) -> float:
    """The right side of eq. 8, less K."""
    room = 0.0
    for parameter, weight in enumerate(rule.weights):
        if not weight:
            continue
        if parameter:
            bound = bound_on(bounds, parameter - 1)
            if bound is None:
                return inf
            ratio = _ratio(bound, sum(edge.metrics[parameter - 1] for edge in edges))
        elif bandwidth:
            ratio = min(edge.bandwidth for edge in edges) / bandwidth
        else:
            return inf
        # Asking for more than is advertised costs nothing here: to trust adverts is the path plugin's choice.
        room += weight * max(ratio - 1, 0)
    return room


def excess_stretch(edges: Sequence[Edge], rule: StretchRule) -> float:
    """Eq. 11, less K: an estimate for the whole route."""
    estimates = []
    for parameter, weight in enumerate(rule.weights):
        if not weight:
            continue
        if parameter:
            ratio = _ratio(excluded(edges, rule, parameter), sum(edge.metrics[parameter - 1] for edge in edges))
        else:
            ratio = _ratio(min(edge.bandwidth for edge in edges), excluded(edges, rule, parameter))
        estimates.append(weight * (ratio - 1))
    return max(estimates, default=0.0) if rule.conservative else min(estimates, default=0.0)


def excluded(edges: Sequence[Edge], rule: StretchRule, parameter: int) -> float:
    """Eq. 9 and 10: the route's bandwidth (parameter 0) or metric, if all the stretch fell on that one."""
    ideal, weight = sum(rule.weights), rule.weights[parameter]
    stretched = [
        (edge, 1 + max(edge.stretch.factor - ideal, 0) / weight)
        if edge.stretch is not None and edge.stretch.rule == rule
        else (edge, 1.0)
        for edge in edges
    ]
    if not parameter:
        return min(edge.bandwidth / times for edge, times in stretched)
    return sum(value * times for edge, times in stretched if (value := edge.metrics[parameter - 1]))
