"""The command that finds the best fixed shares of routes."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from agentd.api.arguments import whole_number
from agentd.api.loading import load_lab
from agentd.config.errors import warn
from agentd.maths.loss_network import Shares
from agentd.maths.work import finish
from agentd.network.lab import Lab, LabSource
from agentd.study.offered import Offered
from agentd.study.optimum import best_shares

MOST_EXTRA_HOPS = 8
_SHARE_DIGITS = 6


def optimum(
    lab: LabSource, *, settings: Sequence[str] = (), seed: int = 0, extra_hops: int | None = None
) -> dict[str, Any]:
    """The fixed shares that block fewest calls, as `routes` for the `fixed` plugin, and their `blocking`.

    The candidates are those of the lab's proportioning plugin, unless `extra_hops` says how much longer
    than the shortest they may be.
    """
    if extra_hops is not None:
        extra_hops = whole_number("--extra-hops", extra_hops, 0, MOST_EXTRA_HOPS)
    loaded = load_lab(lab, settings, seed)
    offered = Offered(loaded, extra_hops)
    for simplification in _simplifications(loaded):
        warn(f"the optimum {simplification}")
    best = best_shares(offered, seed)
    equal = finish(offered.network(1e-9).settle(offered.equal_shares()))
    return {
        "blocking": offered.blocking(best),
        "equal_shares_blocking": offered.blocking(equal),
        "routes": list(_routes(loaded, offered, best.shares)),
    }


def _simplifications(lab: Lab) -> Iterator[str]:
    flows = lab.traffic.flows
    if lab.topology.groups and not lab.topology.flat:
        yield "is of the flat network; in a hierarchy `fixed` cannot steer a call inside other groups"
    if any(any(flow.bounds) for flow in flows):
        yield "ignores bounds on delay, jitter and cost"
    if any(flow.start or flow.stop is not None or len(flow.hot_spots) > 1 for flow in flows):
        yield "takes all flows and hot spots to run steadily and at once"
    if lab.events:
        yield "ignores events"


def _routes(lab: Lab, offered: Offered, shares: Shares) -> Iterator[dict[str, Any]]:
    parallel = Counter((tail, config.neighbor) for tail, config in lab.topology.directions())
    for pair, row in zip(offered.pairs, shares, strict=True):
        for (links, _), share in sorted(zip(pair.candidates, row, strict=True), key=lambda given: -given[1]):
            if share := round(share, _SHARE_DIGITS):
                route: dict[str, Any] = {"path": [pair.source, *(link.head for link in links)], "share": share}
                if any(parallel[link.tail, link.head] > 1 for link in links):
                    route["links"] = [link.label for link in links]
                yield route
