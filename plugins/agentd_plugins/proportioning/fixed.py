"""Shares that the user sets, or that `agentd optimum` worked out."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Self

from pydantic import Field, model_validator

from agentd.model.names import quoted, suggestion
from agentd.plugin import EdgeId, Name, Query, Route, Settings, Share, View, mistake
from agentd.plugin.options import NodeName
from agentd_plugins.proportioning.candidates import Steps
from agentd_plugins.proportioning.dealer import Dealer
from agentd_plugins.proportioning.pairs import Candidate, Pair
from agentd_plugins.proportioning.physical_paths import project


class FixedRoute(Settings):
    path: tuple[NodeName, ...] = Field(min_length=2, max_length=1000)
    """Every node from the source to the destination."""
    share: float = Field(1, ge=0, le=1e12)
    """Its weight among the routes with the same ends. They need not add up to 1."""
    links: tuple[str, ...] | None = Field(None, max_length=999)
    """The id of the link at each hop. Without it, the widest of parallel links is taken."""

    @model_validator(mode="after")
    def _is_a_path(self) -> Self:
        for index, node in enumerate(self.path):
            if node in self.path[:index]:
                raise mistake(f"the path comes back to {node}; take the loop out", "path", index)
        if self.links is not None and len(self.links) != len(self.path) - 1:
            raise mistake(f"give one link id for each of the path's {len(self.path) - 1} hops", "links")
        return self


class Fixed(Dealer):
    """Deals calls to the routes given, by their shares. Other destinations get equal shares of the shortest."""

    class Options(Dealer.Options):
        routes: tuple[FixedRoute, ...] = Field((), max_length=1_000_000)
        """Of any sources: each node takes those that start at it."""

        @model_validator(mode="after")
        def _every_pair_has_a_share(self) -> Self:
            used = {(route.path[0], route.path[-1]) for route in self.routes if route.share}
            for index, route in enumerate(self.routes):
                source, *_, destination = route.path
                if (source, destination) not in used:
                    message = f"every share from {source} to {destination} is 0; raise one, or remove these routes"
                    raise mistake(message, "routes", index, "share")
            return self

    options: Options

    @classmethod
    def check_network(cls, options: Options, network: View) -> None:
        for index, route in enumerate(options.routes):
            for at, node in enumerate(route.path):
                if node not in network:
                    message = f"there is no node {quoted(node)}; {suggestion(node, network.vertices())}"
                    raise mistake(message, "routes", index, "path", at)
            for at, (tail, head) in enumerate(pairwise(route.path)):
                ids = [edge.id.label for edge in network.out(tail) if edge.head == head]
                if not ids:
                    neighbors = ", ".join(sorted({edge.head for edge in network.out(tail)})[:12])
                    message = f"no link joins {tail} and {head}; the neighbours of {tail} are {neighbors}"
                    raise mistake(message, "routes", index, "path", at + 1)
                if route.links and route.links[at] not in ids:
                    message = f"no link between {tail} and {head} has the id {quoted(route.links[at])}"
                    raise mistake(f"{message}; use one of {', '.join(ids)}", "routes", index, "links", at)

    @cached_property
    def _own_routes(self) -> Mapping[Name, Sequence[FixedRoute]]:
        own: dict[Name, list[FixedRoute]] = {}
        for route in self.options.routes:
            if route.path[0] == self.node:
                own.setdefault(route.path[-1], []).append(route)
        return own

    def lay_out(self, pair: Pair, view: View, query: Query) -> None:
        weights: dict[Steps, float] = {}
        for given in self._own_routes.get(query.destination, ()):
            if route := project(view, query, given.path, given.links):
                weights[route] = weights.get(route, 0) + given.share
        if not any(weights.values()):
            weights = {found.route: 1 for found in self.find(view, query, self.options.max_candidates)}
        old, total = pair.candidates, sum(weights.values())
        pair.candidates = {route: old.get(route) or Candidate(route, False, 0) for route in weights}
        for route, candidate in pair.candidates.items():
            candidate.share = weights[route] / total

    def outcome(self, query: Query, route: Route, blocked_at: EdgeId | None) -> None:
        pair = self.pairs.get(query.destination)
        if pair is not None and (candidate := pair.candidates.get(tuple(route))) is not None:
            candidate.tried += 1
            candidate.blocked += blocked_at is not None

    def shares(self) -> Mapping[Name, Sequence[Share]]:
        return {
            destination: [
                Share(each.route, each.share, each.blocked / each.tried if each.tried else None)
                for each in pair.candidates.values()
            ]
            for destination, pair in sorted(self.pairs.items())
            if pair.candidates
        }
