"""The schemes on real, noisy counts."""

from math import isfinite

import pytest

from agentd import api
from agentd.maths import erlang
from agentd.model.units import HOUR
from agentd.network.lab import Lab
from agentd.plugin import Query
from agentd_plugins.proportioning import dealer
from tests.proportioning.labs import SCHEMES, Source, disjoint, flow, lab, scheme
from tests.support import MBPS

every_scheme = pytest.mark.parametrize("name", SCHEMES)


@every_scheme
@pytest.mark.parametrize("holding", [1, 3600])
def test_two_unequal_paths_block_little_more_than_the_optimum(name, holding):
    network = lab(disjoint(10, 20), [flow(22, holding=holding)], name, calls=4000, warmup=1000)
    best = api.optimum(network)
    assert best["equal_shares_blocking"] > 2 * best["blocking"]
    assert api.simulate(network, seed=holding)["blocking"] <= 1.25 * best["blocking"]


def test_equal_blocking_rates_do_so_too():
    source = Source("vpe", 10, 20, equalize="rates")
    source.offer(1000, 22)
    assert source.offer(8000, 22) <= 1.25 * api.optimum(lab(disjoint(10, 20), [flow(22)]))["blocking"]
    narrow, wide = source.shares()
    assert narrow.blocking > wide.blocking


@every_scheme
def test_random_dealing_stays_near_the_optimum_too(name):
    source = Source(name, 10, 20, dealing="random")
    source.offer(1000, 22)
    assert source.offer(20_000, 22) <= 1.25 * api.optimum(lab(disjoint(10, 20), [flow(22)]))["blocking"]


@every_scheme
def test_virtual_capacity_finds_the_real_one(name):
    source = Source(name, 10, 20, dealing="random", memory=200)
    source.offer(10_000, 26)
    assert [share.virtual_capacity for share in source.shares()] == pytest.approx([10, 20], rel=0.1)
    assert all(0.05 < share.blocking < 0.2 for share in source.shares())


@every_scheme
def test_shares_follow_another_source_that_comes_and_goes(name):
    source = Source(name, 20, 20)
    for room, least, most in [(20, 0.4, 0.6), (4, 0.05, 0.3), (20, 0.4, 0.6)]:
        source.room[0] = room
        source.offer(3000, 30)
        assert least < source.shares()[0].share < most


@every_scheme
def test_a_shift_of_load_in_the_simulator(name):
    best = api.optimum(lab(disjoint(12, 12), [flow(9), flow(9, "M0")]))
    assert best["equal_shares_blocking"] > 1.5 * best["blocking"]
    flows = [flow(9), flow(9, "M0", stop="100s"), flow(9, "M1", start="100s")]
    # The first 50 s after the shift are not counted.
    shifted = lab(disjoint(12, 12), flows, name, warmup=18 * 150, calls=4000)
    assert api.simulate(shifted)["blocking"] <= 1.25 * best["blocking"]


@every_scheme
def test_a_dead_path_keeps_its_floor_and_comes_back(name):
    source = Source(name, 15, 15)
    source.room[0] = 0
    source.offer(4000, 12)
    assert source.plugin.options.floor <= source.shares()[0].share < 0.1
    source.room[0] = 15
    source.offer(6000, 22)
    assert source.shares()[0].share > 0.35


@every_scheme
def test_mixed_bandwidths(name):
    sizes = (1, 1, 2, 6)
    learning, equal = Source(name, 40, 120), Source("fixed", 40, 120)
    learning.offer(1000, 45, sizes)
    assert learning.offer(4000, 45, sizes) < 0.4 * equal.offer(4000, 45, sizes)
    assert learning.shares()[1].virtual_capacity == pytest.approx(120 / (42 / 10), rel=0.25)


@every_scheme
@pytest.mark.parametrize(
    ("room", "holding"), [([0, 0], HOUR), ([10**6, 10**6], HOUR), ([5, 5], 0), ([0, 5], 0), ([3, 9], 10**6 * HOUR)]
)
def test_extremes_give_sane_shares(name, room, holding):
    """All blocked, none blocked, calls that take no time, and calls that never end."""
    source = Source(name, 10, 10)
    source.room = room
    assert source.plugin.shares() == {}
    for calls in (1, 30, 1500):
        source.offer(calls, 10, holding=holding)
        assert sum(share.share for share in source.shares()) == pytest.approx(1)
        assert min(share.share for share in source.shares()) >= source.plugin.options.floor
        assert all(figure is None or isfinite(figure) for share in source.shares() for figure in share[1:])
    if room[0] == room[1]:
        assert source.shares()[0].share == pytest.approx(0.5, abs=0.1)


@every_scheme
def test_psi_holds_calls_back_from_a_longer_path(name):
    def share_of_the_longer(reservation):
        plugin = {"use": name, "extra_hops": 1, "reservation": reservation}
        network = lab("S-D 10Mbps, S-M 10Mbps, M-D", [flow(18)], plugin, calls=1500, warmup=500)
        used = {(link["from"], link["to"]): link["utilisation"] for link in api.simulate(network)["links"]}
        return used["S", "M"] / (used["S", "M"] + used["S", "D"])

    assert 0 < share_of_the_longer(0.7) < share_of_the_longer(0) - 0.03


@every_scheme
def test_no_call_does_a_whole_solve_on_a_large_network(name, monkeypatch):
    view = Lab("sndlib/germany50").topology.view
    source, *others = view.vertices()
    plugin, formula, work = scheme(name, extra_hops=1), erlang.log_erlang, []

    def counted(load, capacity):
        work[-1] += 1
        return formula(load, capacity)

    monkeypatch.setattr(erlang, "log_erlang", counted)
    for number in range(3000):
        destination = others[number % len(others)]
        query = Query(source, frozenset([destination]), destination, MBPS, now=number * 1000)
        work.append(0)
        route = plugin.choose(view, query)
        plugin.outcome(query, route, plugin.random.choice(route) if plugin.random.random() < 0.2 else None)
    assert max(work) < 400 < sum(work) / 20


@every_scheme
def test_destinations_are_forgotten_past_a_limit(name, monkeypatch):
    monkeypatch.setattr(dealer, "MOST_DESTINATIONS", 3)
    source = Source(name, 10, 10)
    queries = [Query("S", frozenset("D"), f"G.{number // 9}", MBPS, now=number) for number in range(90)]
    for query in queries:
        route = source.plugin.choose(source.view, query)
        source.plugin.outcome(query, route, route[1])
    source.plugin.outcome(queries[0], route, None)
    source.plugin.ended(queries[0], route, 1)
    assert list(source.plugin.shares()) == ["G.7", "G.8", "G.9"]
