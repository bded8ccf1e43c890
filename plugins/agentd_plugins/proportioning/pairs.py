"""One destination's candidates, and the dealing of calls among them."""

from collections.abc import Sequence
from dataclasses import dataclass
from random import Random

from agentd.plugin import Query, Vertex, View
from agentd_plugins.proportioning.candidates import Found, Steps


@dataclass(slots=True, eq=False)
class Candidate:
    route: Steps
    alternative: bool
    share: float
    credit: float = 0.0
    """The bandwidth that its share entitles it to, less what it was dealt."""
    tried: int = 0
    blocked: int = 0
    """Counted by schemes that keep no evidence of their own."""


class Pair:
    def __init__(self) -> None:
        self.candidates: dict[Steps, Candidate] = {}
        """Replaced whole when its routes change, so that a solve under way can tell that it is out of date."""
        self.laid_out_for: tuple[int, frozenset[Vertex]] | None = None
        self.pool: list[Found] = []
        """The routes that may become candidates."""
        self.selected_at = 0

    def eligible(self, view: View, query: Query) -> list[Candidate]:
        return [
            candidate
            for candidate in self.candidates.values()
            if candidate.share > 0
            and (not query.avoid or query.avoid.isdisjoint(candidate.route))
            and (not query.bounds or view.fits(candidate.route, query.bandwidth, query.bounds))
        ]


def next_in_turn(candidates: Sequence[Candidate], bandwidth: int) -> Candidate:
    """Smooth weighted round robin, counting bandwidth, so that large calls do not upset the shares."""
    per_share = bandwidth / sum(candidate.share for candidate in candidates)
    for candidate in candidates:
        candidate.credit += candidate.share * per_share
    chosen = max(candidates, key=lambda candidate: candidate.credit)
    chosen.credit -= bandwidth
    return chosen


def drawn_at_random(candidates: Sequence[Candidate], random: Random) -> Candidate:
    return random.choices(candidates, [candidate.share for candidate in candidates])[0]
