"""What the schemes that learn have in common."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from math import prod
from random import Random
from typing import ClassVar

from pydantic import Field

from agentd.maths.least_loss import with_floor
from agentd.maths.loss_network import Shares
from agentd.maths.work import Work
from agentd.model.units import MAX_DURATION
from agentd.plugin import Duration, EdgeId, Name, Query, Route, Share, View
from agentd_plugins.proportioning.candidates import Found, Steps
from agentd_plugins.proportioning.dealer import Dealer
from agentd_plugins.proportioning.learner import Learner, Method
from agentd_plugins.proportioning.pairs import Candidate, Pair
from agentd_plugins.proportioning.reselection import LARGEST_POOL, POOL_PER_CANDIDATE, reselected
from agentd_plugins.proportioning.virtual_network import ROUGH, Effort, Resource, Split

_ALTERNATIVE_START = 0.1
"""A new alternative's share, beside a new shortest route's. It has to earn more."""


class Adaptive(Dealer):
    """As it stands it counts by path, and solves each destination alone."""

    solves_jointly: ClassVar[bool] = False

    class Options(Dealer.Options):
        reservation: float = Field(0.1, ge=0, le=0.9)
        """Localized trunk reservation ψ: by what fraction routes longer than the shortest are marked down."""
        interval: int = Field(20, ge=1, le=1_000_000)
        """The fewest calls between two changes of the shares. An interval also lasts a mean holding time."""
        memory: float = Field(25, ge=1, le=1_000_000)
        """Over about how many blocked calls a path's or link's counts are smoothed. More is steadier, but slower."""
        floor: float = Field(0.005, ge=1e-6, le=0.5)
        """The least share of a candidate, so that its recovery is noticed."""
        reselect: Duration | None = Field(None, gt=0, le=MAX_DURATION)
        """How often a candidate may give way to a route with more advertised bandwidth. Never, if left out."""

    options: Options

    def __init__(self, options: Options | None = None, *, node: Name = "", random: Random | None = None) -> None:
        super().__init__(options, node=node, random=random)
        self._learners: dict[Name, Learner] = {}
        self._method = Method(
            self.resources,
            lambda splits, capacities: self.solve(splits, capacities, self.options.floor, ROUGH),
            self.options.interval,
            self.options.memory,
            self.options.reservation,
            self.options.floor,
        )

    @abstractmethod
    def solve(
        self, splits: Sequence[Split], capacities: Mapping[Resource, float], floor: float, effort: Effort
    ) -> Work[Shares]:
        """One iteration of the scheme: new shares from virtual capacities. It reads no state but the options."""

    def resources(self, destination: Name, route: Steps) -> Sequence[Resource]:
        return (route,)

    def reached(self, destination: Name, route: Steps, blocked_at: EdgeId | None) -> Sequence[Resource]:
        """The resources that a call was offered to, in order."""
        return self.resources(destination, route)

    def lay_out(self, pair: Pair, view: View, query: Query) -> None:
        key = self._learner_key(query.destination)
        if key not in self._learners:
            self._learners[key] = Learner(self._method, query.now)
        self._learners[key].pairs[query.destination] = pair
        most = self.options.max_candidates
        pool = self.find(view, query, min(most * POOL_PER_CANDIDATE, LARGEST_POOL) if self.options.reselect else most)
        if set(pool) != set(pair.pool):
            pair.pool, pair.selected_at = pool, query.now
            self._replace_candidates(pair, pool[:most])

    def review(self, pair: Pair, view: View, query: Query) -> None:
        if self.options.reselect is None or query.now < pair.selected_at + self.options.reselect:
            return
        pair.selected_at = query.now
        learner = self._learners[self._learner_key(query.destination)]
        if chosen := reselected(pair, view, learner.rate_to(query.destination) * learner.meter.holding):
            self._replace_candidates(pair, chosen)

    def forget(self, destination: Name) -> None:
        super().forget(destination)
        key = self._learner_key(destination)
        del self._learners[key].pairs[destination]
        if not self._learners[key].pairs:
            del self._learners[key]

    def outcome(self, query: Query, route: Route, blocked_at: EdgeId | None) -> None:
        if learner := self._learners.get(self._learner_key(query.destination)):
            learner.record(query, self.reached(query.destination, tuple(route), blocked_at), blocked_at is not None)

    def ended(self, query: Query, route: Route, held: int) -> None:
        if learner := self._learners.get(self._learner_key(query.destination)):
            learner.meter.ended(query.bandwidth, held)

    def shares(self) -> Mapping[Name, Sequence[Share]]:
        return {
            destination: [self._describe(destination, candidate) for candidate in pair.candidates.values()]
            for destination, pair in sorted(self.pairs.items())
            if pair.candidates
        }

    def _describe(self, destination: Name, candidate: Candidate) -> Share:
        held = self._learners[self._learner_key(destination)].evidence
        evidence = [held[resource] for resource in self.resources(destination, candidate.route) if resource in held]
        seen = [(blocking, each.capacity) for each in evidence if (blocking := each.blocking) is not None]
        if not seen:
            return Share(candidate.route, candidate.share)
        narrowest = min((capacity for _, capacity in seen if capacity is not None), default=None)
        return Share(candidate.route, candidate.share, 1 - prod(1 - blocking for blocking, _ in seen), narrowest)

    def _learner_key(self, destination: Name) -> Name:
        return "" if self.solves_jointly else destination

    def _replace_candidates(self, pair: Pair, routes: Sequence[Found]) -> None:
        """Those that stay keep their proportions to each other, and newcomers get what they would at the start."""
        old = pair.candidates
        fresh = {route: _ALTERNATIVE_START if alternative else 1.0 for route, alternative in routes}
        staying = [route for route in fresh if route in old]
        scale = sum(fresh[route] for route in staying) / sum(old[route].share for route in staying) if staying else 0
        weights = [old[route].share * scale if route in old else fresh[route] for route in fresh]
        shares = with_floor(weights, self.options.floor) if weights else []
        pair.candidates = {
            route: Candidate(route, alternative, share)
            for (route, alternative), share in zip(routes, shares, strict=True)
        }
