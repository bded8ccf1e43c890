"""The offered calls against closed forms. Tolerances are about four standard errors, and the seeds are fixed."""

from collections import Counter
from itertools import pairwise
from math import exp
from statistics import mean

import networkx as nx
import pytest
from pytest import approx

from agentd.model.units import SECOND
from agentd.network.traffic import arrivals
from tests.files.labs import LINE, read
from tests.support import MBPS


@pytest.fixture
def offered(tmp_path):
    def offered(flows, *settings, seed=0, **traffic):
        flows = "".join(f"  - {{{flow}}}\n" for flow in flows)
        keys = "".join(f"  {key}: {value}\n" for key, value in traffic.items())
        return list(arrivals(read(tmp_path, f"{LINE}traffic:\n{keys}  flows:\n{flows}", *settings).traffic, seed))

    return offered


PLAIN = "rate: 10/s, holding: 2s, bandwidth: 1Mbps"


def ends(arrival):
    return arrival.call.source + arrival.call.destination


def test_gaps_and_holding_times_are_exponential(offered):
    calls = offered([PLAIN], calls=10_000)
    gaps = [later.time - earlier.time for earlier, later in pairwise(calls)]
    assert calls[0].time == 0 and min(gaps) >= 0
    for times, expected in ((gaps, SECOND / 10), ([call.holding for call in calls], 2 * SECOND)):
        assert mean(times) == approx(expected, rel=0.04)
        assert mean(time > 2 * expected for time in times) == approx(exp(-2), abs=0.014)


def test_pairs_and_ranges_are_uniform(offered):
    calls = offered(["rate: 1/s, holding: 0s, bandwidth: [1Mbps, 3Mbps], max_cost: [1, 4]"], calls=6000)
    assert Counter(map(ends, calls)) == approx(dict.fromkeys(["XY", "XZ", "YX", "YZ", "ZX", "ZY"], 1000), rel=0.12)
    assert Counter(call.call.bounds[2] for call in calls) == approx(dict.fromkeys((1, 2, 3, 4), 1500), rel=0.1)
    sizes = [call.call.bandwidth for call in calls]
    assert MBPS <= min(sizes) < max(sizes) <= 3 * MBPS and mean(sizes) == approx(2 * MBPS, rel=0.015)
    assert {call.holding for call in calls} == {0}


def test_a_flow_runs_from_start_to_stop_at_its_own_rate(offered):
    calls = offered([PLAIN, "rate: 100/s, holding: 1s, bandwidth: 1Mbps, start: 20s, stop: 60s"], duration="200s")
    second = [call.time / SECOND for call in calls if call.flow == 1]
    assert 20 <= min(second) < 20.1 and 59.9 < max(second) <= 60
    assert Counter(call.flow for call in calls) == approx({0: 2000, 1: 4000}, rel=0.09)
    assert 199 < calls[-1].time / SECOND < 200


def test_the_warm_up_comes_first_and_is_not_counted(offered):
    calls = offered([PLAIN], calls=30, warmup=20)
    assert [call.call.counted for call in calls] == [False] * 20 + [True] * 30
    assert len({call.call.id for call in calls}) == 50
    timed = offered([PLAIN], duration="10s", warmup=500)
    assert 9 < (timed[-1].time - timed[500].time) / SECOND < 10


def test_load_sets_the_rate(tmp_path):
    # On the line, the mean of fewest hops is 4/3, and four directions have 400Mbps.
    lab = read(tmp_path, LINE + "traffic: {load: 0.6, flows: [{holding: 2s, bandwidth: [1Mbps, 3Mbps]}]}")
    assert lab.traffic.flows[0].rate == approx(0.6 * 400 / (2 * 2 * 4 / 3))


def test_load_keeps_the_flows_in_proportion(tmp_path):
    flows = "[{from: X, to: Z, rate: 1/s, %s}, {hot_spots: [[X, Y], [X, Z]], turn: 1s, rate: 4/s, %s}]"
    lab = read(tmp_path, LINE + "traffic: {load: 1, flows: %s}" % (flows % (("holding: 1s, bandwidth: 1Mbps",) * 2)))
    assert [flow.rate for flow in lab.traffic.flows] == approx([50, 200])  # 50 x 2 hops + 200 x 1.5 hops


def test_load_alone_is_met_by_the_calls_on_a_real_network(tmp_path):
    lab = read(tmp_path, "topology: {import: topozoo/Abilene}\ntraffic: {load: 0.4, calls: 10000}")
    hops = dict(nx.all_pairs_shortest_path_length(lab.topology.graph))
    calls = list(arrivals(lab.traffic, 0))
    work = sum(one.holding * one.call.bandwidth * hops[one.call.source][one.call.destination] for one in calls)
    assert work / calls[-1].time / (28 * 100 * MBPS) == approx(0.4, rel=0.07)


def test_the_calls_follow_from_the_seed_and_a_flow_keeps_its_own(offered):
    calls = offered([PLAIN], calls=50)
    assert offered([PLAIN], calls=50, seed=1) != calls == offered([PLAIN], calls=50)
    joined = [call for call in offered([PLAIN, PLAIN + ", start: 1s"], calls=200) if call.flow == 0]
    assert [(call.time, ends(call)) for call in joined[:50]] == [(call.time, ends(call)) for call in calls]


def test_hot_spots_take_turns_and_call_both_ways(offered):
    calls = offered([f"{PLAIN}, hot_spots: [[X, Y], [Y, Z]], turn: 10s, start: 5s"], duration="405s")
    for call in calls:
        assert set(ends(call)) == ({"X", "Y"}, {"Y", "Z"})[(call.time // SECOND - 5) // 10 % 2]
    assert Counter(map(ends, calls)) == approx(dict.fromkeys(("XY", "YX", "YZ", "ZY"), 1000), rel=0.13)


def test_except_leaves_nodes_out_of_both_ends(offered):
    assert set(map(ends, offered([f"{PLAIN}, except: Y"], calls=100))) == {"XZ", "ZX"}
