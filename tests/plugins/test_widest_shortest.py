"""`widest_shortest` in each of its modes, and `static`, which is the same search on capacities."""

from collections import Counter

import networkx as nx
import pytest

from agentd.model.edges import Edge, EdgeId, EdgeKind, link_id
from agentd.model.qos import UNLIMITED, ZERO
from agentd.model.view import View
from tests.plugins.views import (
    ask,
    build,
    capacity,
    cases,
    chain,
    every_path,
    graph_of,
    hops,
    link,
    nodes_of,
    query,
    width,
)
from tests.support import MBPS

MODES = ["on_demand", "periodic", "on_update"]


def fewest_hops(view, asked):
    lengths = nx.single_source_dijkstra_path_length(graph_of(view, asked), asked.source, weight="h")
    return min((lengths[target] for target in asked.targets if target in lengths), default=None)


@pytest.mark.parametrize("compute", MODES)
def test_it_agrees_with_networkx(compute):
    plugin, routed = build("path", "widest_shortest", compute=compute), Counter()
    for _, view, asked in cases(200, nodes=25, groups=4):
        route, fewest = ask(plugin, view, asked), fewest_hops(view, asked)
        routed[route is not None] += 1
        assert (None if route is None else hops(route)) == fewest
        if route:
            assert width(route) >= asked.bandwidth
            assert fewest_hops(view, asked._replace(bandwidth=width(route) + 1)) != fewest
    assert min(routed[True], routed[False]) > 20


@pytest.mark.parametrize(
    ("name", "options", "measure"),
    [("widest_shortest", {}, width), ("widest_shortest", {"compute": "on_update"}, width), ("static", {}, capacity)],
)
def test_it_draws_every_best_path_and_no_other(name, options, measure):
    plugin, several = build("path", name, **options), 0
    for _, view, asked in cases(150):
        ranked = {path: (hops(path), -measure(path)) for path in every_path(view, asked, prune=name != "static")}
        best = {path for path, rank in ranked.items() if rank == min(ranked.values())} or {None}
        several += len(best) > 1
        assert {ask(plugin, view, asked) for _ in range(150 if len(best) > 1 else 3)} == best
    assert several > 5


@pytest.mark.parametrize("compute", MODES)
def test_forks_are_taken_in_proportion_to_bandwidth(compute):
    # Every way ends in a link of 5, so all are equally wide.
    forks = [link("S", "A", 30), link("S", "B", 10), link("A", "X", 10), link("A", "Y", 20), link("B", "Y", 50)]
    view = View.of([*forks, link("X", "D", 5), link("Y", "D", 5), *chain("S N M D", 4)])
    plugin = build("path", "widest_shortest", compute=compute)
    drawn = Counter(nodes_of(ask(plugin, view, query("S", "D"))) for _ in range(3000))
    expected = {"S A X D": 3 / 4 * 1 / 3, "S A Y D": 3 / 4 * 2 / 3, "S B Y D": 1 / 4}
    assert {path: count / 3000 for path, count in drawn.items()} == pytest.approx(expected, abs=0.03)


def test_a_free_crossing_weighs_as_much_as_the_link_beyond_it():
    wide = 30 * MBPS
    view = View.of(
        [
            link("S", "G.1", 5),
            Edge(EdgeId(EdgeKind.CROSSING, "G.1", "G.1", "G"), "G.1", "G.1/out", UNLIMITED, UNLIMITED, ZERO),
            Edge(EdgeId(EdgeKind.CROSSING, "G.1", "G.2", "G"), "G.1", "G.2/out", wide, wide, (1, 0, 1, 1)),
            link("G.1", "X", 10)._replace(tail="G.1/out"),
            link("X", "D"),
            link("G.2", "D")._replace(tail="G.2/out"),
        ]
    )
    plugin = build("path", "widest_shortest")
    crossed = sum(ask(plugin, view, query("S", "D"))[1].head == "G.2/out" for _ in range(2000))
    assert crossed / 2000 == pytest.approx(0.75, abs=0.04)


def test_static_ignores_load_even_when_a_bound_moves_it():
    view = View.of([link("S", "D", 0, delay=9), *chain("S A D", 0), *chain("S B C D", 50)])
    plugin = build("path", "static")
    assert nodes_of(ask(plugin, view, query("S", "D"))) == "S D"
    assert nodes_of(ask(plugin, view, query("S", "D", bounds=(5,)))) == "S A D"
    assert ask(plugin, view, query("S", "D", bounds=(1,))) is None
    avoid = frozenset([link_id("S", "D"), link_id("S", "A")])
    assert nodes_of(ask(plugin, view, query("S", "D", avoid=avoid))) == "S B C D"


def test_static_never_takes_a_link_that_is_too_small():
    view = View.of([link("S", "D", delay=9), link("S", "A", 2, capacity=2), link("A", "D"), *chain("S B C D", 0)])
    assert nodes_of(ask(build("path", "static"), view, query("S", "D", mbps=5, bounds=(5,)))) == "S B C D"
