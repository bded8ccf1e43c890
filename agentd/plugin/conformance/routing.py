"""The kinds that choose routes: `path` and `proportioning`."""

from collections.abc import Iterator
from itertools import count
from math import isclose
from random import Random

from agentd.maths.search import Edges, by_metric, shortest_path
from agentd.model.feedback import FULL_PRICE, Load
from agentd.model.qos import HOPS, UNLIMITED, bounds_of
from agentd.model.units import HOUR, MAX_DURATION, MILLISECOND, SECOND
from agentd.model.view import View, edges_fit
from agentd.plugin import answers
from agentd.plugin.conformance.samples import MBPS, SOURCE, destinations, idle_edges, loaded, stamped
from agentd.plugin.conformance.trial import Trial
from agentd.plugin.kinds import Feedback, Path, Query


def _questions(random: Random) -> Iterator[tuple[View, Query, bool]]:
    """Views that fill, lose an edge and give way to others of the same names. True marks an idle one."""
    stamps, now = count(1), 0
    for nodes, groups in ((2, 0), (7, 0), (4, 2), (1, 3), (6, 3)):
        edges = idle_edges(random, nodes, groups)
        for _ in range(2):
            topology = next(stamps)
            now += HOUR
            for idle in (True, False, False):
                view = stamped(edges if idle else loaded(random, edges), topology, next(stamps))
                for destination, targets in random.choices(list(destinations(view).items()), k=15):
                    now += random.choice([0, 1, 100, 5000]) * MILLISECOND
                    bandwidth = MBPS if idle else random.choice([1, 5, 15, 60]) * MBPS
                    bounds = bounds_of(*(random.choice([None, random.randint(0, top)]) for top in (20_000, 6000, 12)))
                    yield view, Query(SOURCE, targets, destination, bandwidth, bounds, now=now), idle
            gone = random.choice([edge for edge in edges if edge.tail == SOURCE] or edges)
            edges = [edge for edge in edges if edge is not gone]


def exercise_path(trial: Trial) -> None:
    random = trial.random
    for view, query, idle in _questions(random):
        if random.random() < 0.4:
            query = query._replace(avoid=frozenset(edge.id for edge in view.edges() if random.random() < 0.15))
        _feed_back(trial, query, tuple(view.out(SOURCE)))
        route = trial.ask(answers.route, view, query)
        _feed_back(trial, query, route or ())
        trial.require(
            route is None or edges_fit(route, query.bandwidth, query.bounds),
            "its route breaks `query.bounds`; return `within_bounds(view, query, edges)`",
        )
        if idle and route is None and not query.bounds:
            trial.require(
                shortest_path(view, SOURCE, query.targets, by_metric(HOPS), avoid=query.avoid) is None,
                "it found no route for a small call without bounds, on an idle view that has one",
            )
    trial.require(
        trial.plugin.wants_feedback or type(trial.plugin).hear is Path.hear,
        "it defines `hear`, which is never called unless it sets `wants_feedback = True`",
    )
    trial.require(trial.plugin.computations > 0, "it must add one to `self.computations` for each search")


def _feed_back(trial: Trial, query: Query, edges: Edges) -> None:
    """With the extremes that a peer may send. However dear a step is said to be, an idle view must yield a route."""
    if not trial.plugin.wants_feedback:
        return
    choice = trial.random.choice
    prices = (1, 1, 30, FULL_PRICE // 2, FULL_PRICE, UNLIMITED)
    loads = {
        edge.id.place: Load(
            choice((0, edge.bandwidth)),
            choice(prices),
            choice(prices),
            choice((1, SECOND, HOUR, MAX_DURATION)),
            choice((1, 3, UNLIMITED)) if edge.id.kind else 1,
        )
        for edge in edges
        if edge.id.tail != edge.id.head
    }
    trial.ask(answers.hear, Feedback(query.now, query.destination, loads))


def exercise_proportioning(trial: Trial) -> None:
    random = trial.random
    owed = []
    for view, query, _ in _questions(random):
        if edges := trial.ask(answers.choose, view, query):
            owed.append((query, tuple(edge.id for edge in edges)))
        # Outcomes come late and out of order, some after the topology has changed.
        while owed and random.random() < 0.6:
            asked, route = owed.pop(random.randrange(len(owed)))
            blocked_at = random.choice(route) if random.random() < 0.3 else None
            later = asked._replace(now=query.now)
            trial.ask(answers.outcome, later, route, blocked_at)
            if blocked_at is None or random.random() < 0.5:
                trial.ask(answers.ended, later, route, query.now - asked.now)
        for destination, shares in trial.ask(answers.shares).items():
            whole = sum(share.share for share in shares)
            trial.require(
                not shares or isclose(whole, 1, abs_tol=1e-6), f"its shares for {destination} add up to {whole}, not 1"
            )
