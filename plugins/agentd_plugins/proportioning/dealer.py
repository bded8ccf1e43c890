"""What every scheme does alike: keep candidates for each destination, and deal calls to them by their shares."""

from abc import abstractmethod
from random import Random
from typing import Literal

from pydantic import Field

from agentd.plugin import Name, Proportioning, Query, Route, View
from agentd_plugins.proportioning.candidates import Finder, Found
from agentd_plugins.proportioning.pairs import Pair, drawn_at_random, next_in_turn

MOST_DESTINATIONS = 2000
"""Any name inside a foreign group can be called, so the one called longest ago is forgotten past this many."""


class Dealer(Proportioning):
    class Options(Proportioning.Options):
        extra_hops: int = Field(0, ge=0, le=8)
        """How many hops longer than the shortest route a candidate may be."""
        max_candidates: int = Field(8, ge=1, le=32)
        """The most candidates for one destination. The shortest and least overlapping are taken first."""
        dealing: Literal["round_robin", "random"] = "round_robin"
        """`round_robin` spaces each route's calls evenly, and so blocks less. `random` is what the theory assumes."""

    options: Options

    def __init__(self, options: Options | None = None, *, node: Name = "", random: Random | None = None) -> None:
        super().__init__(options, node=node, random=random)
        self.pairs: dict[Name, Pair] = {}
        self._finder: Finder | None = None

    def choose(self, view: View, query: Query) -> Route | None:
        pair = self.pairs.pop(query.destination) if query.destination in self.pairs else Pair()
        self.pairs[query.destination] = pair
        if len(self.pairs) > MOST_DESTINATIONS:
            self.forget(next(iter(self.pairs)))
        if pair.laid_out_for != (view.topology, query.targets):
            self.lay_out(pair, view, query)
            pair.laid_out_for = view.topology, query.targets
        self.review(pair, view, query)
        eligible = pair.eligible(view, query)
        if not eligible:
            return None
        if self.options.dealing == "random":
            return drawn_at_random(eligible, self.random).route
        return next_in_turn(eligible, query.bandwidth).route

    @abstractmethod
    def lay_out(self, pair: Pair, view: View, query: Query) -> None:
        """Gives the pair its candidates, at its first call and at its first after a change of topology."""

    def review(self, pair: Pair, view: View, query: Query) -> None:
        """A chance to change the candidates before each call."""

    def forget(self, destination: Name) -> None:
        del self.pairs[destination]

    def find(self, view: View, query: Query, most: int) -> list[Found]:
        if self._finder is None or self._finder.topology != view.topology:
            self._finder = Finder(view, query.source)
        return self._finder.routes(query.targets, self.options.extra_hops, most)
