"""`exact`, `jaffe` and `shortest_delay`, and the rule about bounds that every path plugin keeps."""

from collections import Counter
from random import Random

import networkx as nx
import pytest

from agentd.maths.constrained import TooManyLabels, constrained_path
from agentd.model.qos import COST, DELAY, Stretch, StretchRule, within
from agentd.model.view import View
from tests.plugins.views import (
    REGISTRY,
    ask,
    bounds_near,
    build,
    cases,
    chain,
    every_path,
    graph_of,
    hops,
    link,
    nodes_of,
    query,
    sums,
)

RULE = StretchRule((0, 1, 0, 1, 0))


def bounded_cases(count, stretch=False):
    for random, view, asked in cases(count, nodes=7):
        if stretch:
            view = View.of(
                edge._replace(stretch=Stretch(random.uniform(2, 4), RULE)) if random.random() < 0.5 else edge
                for edge in view.edges()
            )
        if paths := every_path(view, asked):
            for _ in range(3):
                yield view, asked._replace(bounds=bounds_near(random, paths)), paths


def fits(view, asked, path):
    return view.fits([edge.id for edge in path], asked.bandwidth, asked.bounds)


def shares(asked, path):
    return [used / (bound or 1) for used, bound in zip(sums(path), asked.bounds, strict=False) if bound is not None]


@pytest.mark.parametrize("stretch", [False, True])
def test_exact_agrees_with_brute_force(stretch):
    plugin, seen = build("path", "exact"), Counter()
    for view, asked, paths in bounded_cases(250, stretch):
        feasible = [path for path in paths if fits(view, asked, path)]
        route = ask(plugin, view, asked)
        seen[bool(feasible)] += 1
        seen["stretched"] += len(feasible) < sum(within(sums(path), asked.bounds) for path in paths)
        if feasible:
            assert route in feasible
            assert max(shares(asked, route)) == min(max(shares(asked, path)) for path in feasible)
        else:
            assert route is None
    assert min(seen[True], seen[False]) > 30
    assert (seen["stretched"] > 30) == stretch


def test_exact_finds_a_way_that_is_dominated_but_has_no_stretch():
    tempting = link("S", "M")._replace(stretch=Stretch(50, RULE))
    view = View.of([tempting, *chain("S A M D", 10)])
    assert nodes_of(ask(build("path", "exact"), view, query("S", "D", bounds=(4, None, 4)))) == "S A M D"


def three_ways():
    """Only the compromise keeps bounds of 10 on both delay and cost, and no weighted sum makes it the least."""
    ways = {"A": (1, 11), "B": (11, 1), "C": (9, 9)}
    firsts = [link("S", via, delay=delay, cost=cost) for via, (delay, cost) in ways.items()]
    return View.of(firsts + [link(via, "D", delay=0, cost=0) for via in ways])


def test_exact_finds_what_jaffe_misses():
    asked = query("S", "D", bounds=(10, None, 10))
    assert nodes_of(ask(build("path", "exact"), three_ways(), asked)) == "S C D"
    assert ask(build("path", "jaffe"), three_ways(), asked) is None


def test_at_its_cap_exact_takes_the_least_of_the_tightest():
    plugin = build("path", "exact", max_labels=1)
    assert ask(plugin, three_ways(), query("S", "D", bounds=(10, None, 10))) is None
    assert nodes_of(ask(plugin, three_ways(), query("S", "D", bounds=(10, None, 11)))) == "S A D"
    assert plugin.computations == 4


def test_the_cap_ends_an_exponential_search():
    # Each stage adds an even amount to delay or to cost. No way dominates another, and none splits the sum in half.
    amounts = [2 * Random(stage).randrange(10**9, 2 * 10**9) for stage in range(40)]
    amounts[0] += 2 * (sum(amounts) % 4 == 0)
    edges = []
    for stage, amount in enumerate(amounts):
        for via, delay, cost in ((f"d{stage}", amount, 0), (f"c{stage}", 0, amount)):
            edges += [link(f"{stage}", via, delay=delay, cost=cost), link(via, f"{stage + 1}", delay=0, cost=0)]
    half = sum(amounts) // 2
    with pytest.raises(TooManyLabels):
        constrained_path(View.of(edges), "0", {"40"}, (half, None, half), max_labels=2000)


@pytest.mark.parametrize("exponent", [1, 0.5, 0])
def test_jaffe_takes_the_least_weighted_sum_if_that_fits(exponent):
    plugin, decided = build("path", "jaffe", exponent=exponent), 0
    for view, asked, paths in bounded_cases(120):
        if 0 in asked.bounds:
            continue

        def weight(path, bounds=asked.bounds):
            return sum(used / bound**exponent for used, bound in zip(sums(path), bounds, strict=False) if bound)

        least = min(map(weight, paths))
        if all(fits(view, asked, path) for path in paths if weight(path) < least + 1e-6):
            decided += 1
            assert weight(ask(plugin, view, asked)) == pytest.approx(least)
    assert decided > 50


@pytest.mark.parametrize("name", ["jaffe", "exact"])
def test_without_bounds_they_take_the_fewest_hops(name):
    for _, view, asked in cases(60):
        route = ask(build("path", name), view, asked)
        assert (route and hops(route)) == min(map(hops, every_path(view, asked)), default=None)


@pytest.mark.parametrize("prune", [True, False])
@pytest.mark.parametrize(("metric", "index"), [("delay", DELAY), ("cost", COST)])
def test_shortest_delay_agrees_with_networkx(metric, index, prune):
    plugin = build("path", "shortest_delay", metric=metric, prune=prune)
    for _, view, asked in cases(100, nodes=20, groups=3):
        lengths = nx.single_source_dijkstra_path_length(graph_of(view, asked, prune), asked.source, weight=metric[0])
        route = ask(plugin, view, asked)
        assert (route and sums(route)[index]) == min(map(lengths.get, asked.targets & set(lengths)), default=None)


def test_shortest_delay_breaks_ties_by_hops():
    slow_start = [link("S", "Z", delay=3), link("Z", "D", delay=0)]
    view = View.of([*chain("S A B D", 10), *slow_start])
    assert nodes_of(ask(build("path", "shortest_delay"), view, query("S", "D"))) == "S Z D"


@pytest.mark.parametrize("name", REGISTRY.names("path"))
def test_under_one_bound_every_plugin_finds_a_route_if_there_is_one(name):
    for _, view, asked in cases(80):
        view = View.of(edge._replace(bandwidth=edge.capacity) for edge in view.edges())
        plugin = build("path", name)
        if paths := every_path(view, asked):
            least = min(sums(path)[DELAY] for path in paths)
            assert sums(ask(plugin, view, asked._replace(bounds=(least,))))[DELAY] == least
            assert ask(plugin, view, asked._replace(bounds=(least - 1,))) is None


@pytest.mark.parametrize("name", REGISTRY.names("path"))
def test_no_plugin_returns_a_route_that_fails_its_stretch_factors(name):
    for view, asked, _ in bounded_cases(60, stretch=True):
        route = ask(build("path", name), view, asked)
        assert route is None or fits(view, asked, route)
