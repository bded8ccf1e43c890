"""Routes on prices that the signalling brings back."""

from collections import OrderedDict
from functools import cached_property
from math import exp

from pydantic import Field

from agentd.maths.search import Edges, Weight
from agentd.model.view import edges_fit
from agentd.plugin import (
    FULL_PRICE,
    HOPS,
    Edge,
    EdgeId,
    EdgeKind,
    Feedback,
    Load,
    Name,
    Path,
    Query,
    Route,
    View,
    shortest_path,
)
from agentd_plugins.path.bounded import BoundedPath

_MORE_THAN_PRICES = 1000 * FULL_PRICE
_LEANINGS = (0.5, 2, 8)
"""How much using up a whole bound costs, in turn, as a multiple of the cheapest route's cost."""


class Priced(BoundedPath):
    """The cheapest route, at prices for congestion that earlier calls brought back. It needs no bandwidth adverts.

    Use it with the trigger `never` and `admission: priced`. Its times count turnovers, which each link measures
    for itself: how long bandwidth stays reserved on it.
    """

    wants_feedback = True

    class Options(Path.Options):
        hop_price: float = Field(0.15, ge=0.001, le=100)
        """What a hop costs on an idle link, where a full one costs 1 more."""
        settle: float = Field(0.33, ge=0.001, le=1000)
        """In turnovers: how fast a reading gives way to its link's usual price."""
        forget: float = Field(20, ge=0.001, le=1e6)
        """In turnovers: how fast that fades too, so that a link that was once dear is tried again."""
        detour_limit: float = Field(2, ge=0.01, le=1000)
        """Past this sum of prices, which `admission: priced` would refuse of a detour, it takes fewest hops."""
        max_readings: int = Field(50_000, ge=1, le=10_000_000)
        """How many are kept. The oldest goes first."""

    options: Options

    def hear(self, feedback: Feedback) -> None:
        heard = self._heard
        for step, load in feedback.loads.items():
            key = (step, feedback.destination) if step.kind is EdgeKind.LAST_LEG else step
            heard[key] = feedback.now, load
            heard.move_to_end(key)
        while len(heard) > self.options.max_readings:
            heard.popitem(last=False)

    def route(self, view: View, query: Query) -> Route | None:
        cost = self._costs(query)
        choice = self._search(view, query, cost)
        if choice is not None and self._is_dear(choice, cost):
            choice = self._search(view, query, lambda edge: edge.metrics[HOPS] * _MORE_THAN_PRICES + cost(edge))
        leanest = self.keep_bounds(view, query, choice)
        if choice is None or leanest is None or edges_fit(choice, query.bandwidth, query.bounds):
            return leanest
        # Were every bounded call to take the leanest route, they would all meet on its links.
        cheapest = sum(map(cost, choice))
        for leaning in _LEANINGS:
            choice = self._search(view, query, _leaning(cost, query, leaning * cheapest))
            if choice is not None and edges_fit(choice, query.bandwidth, query.bounds):
                return [edge.id for edge in choice]
        return leanest

    @cached_property
    def _heard(self) -> OrderedDict[EdgeId | tuple[EdgeId, Name], tuple[int, Load]]:
        return OrderedDict()

    def _search(self, view: View, query: Query, cost: Weight) -> Edges | None:
        self.computations += 1
        return shortest_path(view, query.source, query.targets, cost, query.bandwidth, query.avoid)

    def _is_dear(self, route: Edges, cost: Weight) -> bool:
        hops = sum([edge.metrics[HOPS] for edge in route])
        return sum(map(cost, route)) > (self.options.detour_limit + hops * self.options.hop_price) * FULL_PRICE

    def _costs(self, query: Query) -> Weight:
        now, destination, recall = query.now, query.destination, self._heard.get
        hop_price, settle, forget = self.options.hop_price * FULL_PRICE, self.options.settle, self.options.forget

        def cost(edge: Edge) -> float:
            step, hops = edge.id, edge.metrics[HOPS]
            if step.kind is EdgeKind.LAST_LEG:
                reading, hops = recall((step, destination)), 1
            else:
                reading = recall(step.place if step.rank else step)
            if reading is None:
                return hop_price * hops
            then, (_, price, usual, turnover, taken) = reading
            age = (now - then) / turnover
            expected = (usual + (price - usual) * exp(-age / settle)) * exp(-age / forget)
            # No summary says how long a last leg is.
            return hop_price * (hops if step.head else taken) + expected

        return cost


def _leaning(cost: Weight, query: Query, whole_bound: float) -> Weight:
    rates = [(metric, whole_bound / (bound or 0.5)) for metric, bound in enumerate(query.bounds) if bound is not None]
    return lambda edge: cost(edge) + sum(edge.metrics[metric] * rate for metric, rate in rates)
