"""Faults that other routers have had with storms, stalls, restarts, timers and leaders."""

from collections import Counter
from itertools import pairwise, permutations

import pytest

from agentd.model.calls import Cause
from agentd.model.units import MILLISECOND, SECOND
from agentd.sim.observer import Observer
from tests.faults.aftermath import assert_recovers
from tests.protocol.bench import Bench
from tests.protocol.hierarchies import SCHEMES
from tests.support import MBPS


class Peaks(Observer):
    def __init__(self):
        self.transit_setups = 0

    def handled(self, router):
        self.transit_setups = max(self.transit_setups, router.usage().transit_setups)


def test_fault_10_a_hub_that_fails_under_the_most_eager_trigger_takes_nothing_else_down():
    rim, peaks = [f"R{number}" for number in range(8)], Peaks()
    wheel = [f"Hub-{node}" for node in rim] + [f"{one}-{other}" for one, other in pairwise([*rim, rim[0]])]
    bench = Bench(", ".join(wheel), observers=[peaks], plugins={"trigger": {"change": 0}}, limits={"transit_setups": 5})
    calls = [bench.call(*ends).call for ends in permutations(rim, 2)]
    bench.network.set_node("Hub", False)
    bench.wait(2)
    fates = Counter(bench.history(call)[-1] for call in calls)
    assert fates["established"] >= 16 and fates["rerouted"] > 20 and fates["rerouting"] == 0
    assert peaks.transit_setups == 5
    assert_recovers(bench)


def pause(bench, how, duration):
    if how == "stall":
        bench.network.stall_node("B", duration)
    else:
        bench.network.freeze_links(bench.lab.topology.between("A", "B"), duration)


@pytest.mark.parametrize("how", ["stall", "freeze"])
def test_fault_11_a_pause_just_under_the_dead_interval_only_delays(how):
    bench = Bench("A-B, B-C")
    old = bench.call("A", "C").call
    pause(bench, how, 4 * SECOND - 1)
    assert bench.call("A", "C").setup_time == 4 * SECOND - 1 + 3 * MILLISECOND
    bench.wait(10)
    assert bench.history(old) == ["established"]
    assert_recovers(bench)


@pytest.mark.parametrize("how", ["stall", "freeze"])
def test_fault_11_after_a_longer_pause_both_ends_have_released_the_same_calls(how):
    bench = Bench("A-B, B-C")
    calls = [bench.call(*ends).call for ends in ("AC", "CA", "BA")]
    pause(bench, how, 6 * SECOND)
    bench.wait(3.99)
    assert bench.router("A").links["B", "0"].up
    bench.wait(1.9)
    assert not bench.router("A").links["B", "0"].up
    assert bench.router("B").links["A", "0"].up == (how == "stall")
    bench.wait(2)
    assert [bench.history(call)[-1] for call in calls] == [
        "dropped",
        "dropped",
        "rerouted" if how == "stall" else "dropped",
    ]
    assert bench.probe("A", "C").cause is None
    assert_recovers(bench)


def test_fault_11_a_source_that_wakes_reads_its_answer_before_its_time_out():
    bench = Bench("B-C", timers={"setup_timeout": "1s"})
    call = bench.start("B", "C")
    bench.network.stall_node("B", 3 * SECOND)
    bench.wait(2.9)
    assert bench.history(call) == []
    bench.wait(2)
    assert bench.history(call) == ["established"]


def test_fault_12_a_restart_within_the_dead_interval_releases_the_old_calls():
    bench = Bench("A-B, B-C")
    call = bench.call("A", "C").call
    bench.network.set_node("B", False, silent=True)
    bench.wait(1)
    assert bench.history(call) == ["established"]
    bench.network.set_node("B", True)
    bench.wait(10)
    assert bench.history(call) == ["established", "rerouting", "rerouted"]
    bench.settle()
    assert bench.network.reserved() == 2 * MBPS


@pytest.mark.parametrize("silent", [False, True])
def test_fault_12_thirty_restarts_at_every_stage_of_an_exchange_do_no_lasting_harm(silent):
    bench = Bench("X-A.1, A.1-A.2, A.2-Y")
    for restart in range(30):
        bench.start("X", "Y")
        bench.network.set_node("A.2", False, silent)
        bench.network.set_node("A.2", True)
        bench.wait(restart**2 / 2000)
    bench.wait(1)
    call = bench.call("X", "Y").call
    bench.wait(5)  # the dead timers of the old streams run out
    assert bench.history(call) == ["established"]
    assert_recovers(bench)


def test_fault_14_reloaded_timers_replace_the_old_ones_and_neighbours_need_not_share_them():
    bench = Bench("X-A.1, A.1-A.2", timers={"refresh": "1s", "lifetime": "3s"})
    call = bench.call("X", "A.2").call
    router, config = bench.router("A.2"), bench.lab.router_config("A.2")
    for refresh, expected in ((100 * SECOND, 0), (2 * SECOND, 10)):
        bench.network.reconfigure("A.2", config._replace(refresh=refresh, lifetime=2 * refresh, settle=SECOND))
        before = router.statistics.adverts_written
        bench.wait(21)
        assert router.statistics.adverts_written - before == 2 * expected  # its own advert, and its summary
        assert bench.probe("X", "A.2").cause is None
    assert bench.history(call) == ["established"]


@pytest.mark.parametrize("scheme", ["full_mesh", "quasi_stars", "source_star", "merged_star"])
@pytest.mark.parametrize("leader", ["A.9", "A.b.9"])
def test_fault_18_a_leader_change_refuses_no_call(scheme, leader):
    network = f"S-A.a.1, A.a.1-A.b.1, A.b.1-A.b.2, A.b.2-T, A.b.1-{leader}"
    bench = Bench(network, plugins={"aggregation": scheme}, nodes={leader: {"priority": 5}})
    for up, leads in ((False, "A.b.2"), (True, leader)):
        bench.network.set_node(leader, up)
        for _ in range(60):
            assert bench.probe("S", "T").cause is None
            assert bench.probe("T", "A.b.1").cause is None
            bench.wait(0.011)
        assert bench.router("A.a.1").node.leaders[-1] == leads
    bench.settle()
    assert {key.writer for key in bench.held("S") if key.group} == {leader}


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("line", ["A.a.1 A.b.1 X A.b.2 A.b.3", "S A.1 X A.2 A.3"])
def test_fault_18_the_ends_of_a_line_through_a_split_group_call_each_other(line, scheme):
    nodes = line.split()
    network = ", ".join(f"{one}-{other}" for one, other in pairwise(nodes))
    bench = Bench(network, plugins={"aggregation": scheme}, signalling={"max_crankbacks": 0})
    assert bench.probe(nodes[0], nodes[-1]).path == tuple(nodes)
    assert bench.probe(nodes[-1], nodes[0]).path == tuple(reversed(nodes))
    assert bench.probe(nodes[0], "A.b.7").cause is Cause.UNREACHABLE


@pytest.mark.parametrize("scheme", SCHEMES)
def test_fault_18_a_group_splits_and_heals(scheme):
    bench = Bench("A.1-A.2, A.1-X, A.2-X, A.0-A.1, A.2-A.3", plugins={"aggregation": scheme})
    call = bench.call("A.0", "A.3").call
    for up, path in ((False, "A.0 A.1 X A.2 A.3"), (True, "A.0 A.1 A.2 A.3")):
        bench.set_link("A.1", "A.2", up)
        bench.settle()
        assert bench.probe("A.0", "A.3").path == tuple(path.split())
        assert all(bench.probe(*ends).cause is None for ends in permutations(bench.lab.topology.nodes, 2))
        assert len({key.writer for key in bench.held("X") if key.group}) == (1 if up else 2)
    assert bench.history(call) == ["established", "rerouting", "rerouted"]


def test_fault_18_members_who_disagree_on_their_leader_still_carry_calls_and_come_to_agree():
    bench = Bench("X-A.1, A.1-A.2, A.2-A.3, A.2-Y")
    bench.network.freeze_links(bench.lab.topology.between("A.1", "A.2"), 2 * SECOND)
    bench.network.set_node("A.3", False)
    bench.wait(1)
    assert [bench.router(node).node.leaders for node in ("A.1", "A.2")] == [["A.3"], ["A.2"]]
    assert [bench.call(*ends).cause for ends in (("X", "A.1"), ("Y", "A.2"), ("X", "Y"))] == [None] * 3
    assert_recovers(bench)
