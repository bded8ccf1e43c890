"""Makes a summary wrong on purpose, to study how routing bears with that (Felstaine §7)."""

from math import sqrt
from random import Random

from agentd.model.names import Name
from agentd.model.qos import DELAY, HOPS, UNLIMITED, Metrics, capped
from agentd.model.units import MILLISECOND
from agentd.model.view import View
from agentd.plugin.kinds import Aggregation
from agentd.router.border import Spread

LEAST_FACTOR = 0.01


def with_noise(view: View, spread: Spread, options: Aggregation.Options, seed: int, group: Name) -> tuple[View, Spread]:
    """The group as if each metric had been misjudged by one normal factor, whatever scheme then sums it up.

    The factors follow from the seed and the group's name, so they outlast rewrites and leaders.
    """
    if not options.noise and not options.noise_variance:
        return view, spread
    means, _ = spread
    deviations = [0.0 if metric == HOPS else options.noise for metric in range(len(means))]
    if means[DELAY]:
        deviations[DELAY] = sqrt(options.noise**2 + options.noise_variance * MILLISECOND / means[DELAY])
    random = Random(f"{seed}/{group}/noise")
    factors = [max(LEAST_FACTOR, random.normalvariate(1, deviation)) for deviation in deviations]

    def scaled(metrics: Metrics) -> Metrics:
        return capped(round(value * factor) for value, factor in zip(metrics, factors, strict=True))

    out = {
        vertex: tuple(edge._replace(metrics=scaled(edge.metrics)) for edge in view.out(vertex))
        for vertex in view.vertices()
    }
    widened = (
        min(variance + (deviation * mean) ** 2, UNLIMITED**2 / 2)
        for mean, variance, deviation in zip(*spread, deviations, strict=True)
    )
    return View(out, view.topology, view.version, view.advertised), (scaled(means), tuple(widened))
