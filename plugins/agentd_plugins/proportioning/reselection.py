"""Changing candidates by advertised bandwidth (Nelakuditi §IV-C)."""

from agentd.plugin import View
from agentd_plugins.proportioning.candidates import Found, Steps
from agentd_plugins.proportioning.pairs import Pair

POOL_PER_CANDIDATE, LARGEST_POOL = 4, 32
_CLEARLY_WIDER = 1.25
"""A swap throws away what was learnt of a route, and adverts are old."""


def reselected(pair: Pair, view: View, offered: float) -> list[Found] | None:
    """The candidates with the narrowest swapped for the widest other route, if that is clearly wider.

    `offered` is the bandwidth that the pair asks to hold. One swap at a time keeps sources that read the
    same adverts from all moving together.
    """

    def free(route: Steps) -> int:
        return min(edge.bandwidth if (edge := view.edge(step)) else 0 for step in route)

    def room(found: Found) -> float:
        """What the pair's own calls take of a candidate is no mark against it."""
        candidate = pair.candidates[found.route]
        capacity = min(edge.capacity if (edge := view.edge(step)) else 0 for step in found.route)
        return min(capacity, free(found.route) + offered * candidate.share)

    held = [found for found in pair.pool if found.route in pair.candidates]
    others = [found for found in pair.pool if found.route not in pair.candidates]
    shortest = [found for found in held if not found.alternative]
    for leaving in sorted(held, key=room):
        # Alternatives are judged against the shortest routes, so one of those always stays.
        allowed = [found for found in others if not found.alternative or shortest != [leaving]]
        widest = max(allowed, key=lambda found: free(found.route), default=None)
        if widest is not None:
            if free(widest.route) <= _CLEARLY_WIDER * room(leaving):
                return None
            return [widest if found == leaving else found for found in held]
    return None
