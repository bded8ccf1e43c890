"""Faults that other routers have had with the versions and lifetimes of adverts."""

from itertools import pairwise, permutations

import pytest

from agentd.config.errors import InputError
from agentd.model.adverts import MAX_BOOT, Advert, AdvertKey, NodeState, Version
from agentd.model.messages import Flood
from agentd.model.qos import UNLIMITED
from agentd.model.units import HOUR, SECOND
from agentd.network.lab import Lab
from agentd.router.flooding import HOP_AGE
from agentd.wire.decode import decode, parse_batch
from agentd.wire.encode import encode
from tests.faults.aftermath import assert_recovers
from tests.protocol.adverts import EMPTY, RING, advertised, databases_agree, inject, sent
from tests.protocol.bench import Bench


@pytest.mark.parametrize("boots", list(permutations([8, 2**63, MAX_BOOT - 8])))
def test_fault_01_of_three_far_apart_versions_in_a_ring_the_highest_wins(boots):
    bench = Bench(RING)
    for boot, (at, sender) in zip(boots, ["AB", "CD", "BC"], strict=True):
        inject(bench, at, sender, Advert(AdvertKey("Gone"), Version(boot, 1), EMPTY))
    assert_recovers(bench)
    assert {bench.router(node).database.held[AdvertKey("Gone")].advert.version.boot for node in "ABCD"} == {max(boots)}


def test_fault_02_an_advert_that_cannot_be_overtaken_is_waited_out():
    bench = Bench("A-B, B-C")
    inject(bench, "B", "C", Advert(AdvertKey("A"), Version(MAX_BOOT, 1), EMPTY), lifetime=60 * SECOND)
    bench.wait(30)
    assert bench.probe("B", "A").cause is not None
    bench.wait(35)
    assert bench.probe("B", "A").cause is None


def test_fault_02_the_last_version_but_one_is_overtaken_without_wrapping():
    bench = Bench("A-B, B-C")
    inject(bench, "B", "C", Advert(AdvertKey("A"), Version(MAX_BOOT - 1, UNLIMITED), EMPTY))
    assert_recovers(bench)
    advert = bench.router("C").database.held[AdvertKey("A")].advert
    assert advert.version.boot == MAX_BOOT
    assert decode(parse_batch(encode(Flood(advert, HOUR))).messages[0]).advert == advert
    assert bench.probe("C", "A").cause is None


def test_fault_03_a_node_overtakes_its_own_advert_from_before_its_clock_went_back():
    bench = Bench("A-B, B-C")
    inject(bench, "B", "C", Advert(AdvertKey("A"), Version(10**15, 7), EMPTY))
    bench.wait(0.1)
    assert bench.router("C").database.held[AdvertKey("A")].advert.version.boot == 10**15 + 1
    assert bench.probe("C", "A").cause is None


@pytest.mark.parametrize("clock", [None, "back", "stopped"])
def test_fault_03_a_node_that_restarts_with_other_links_is_believed_for_good(clock):
    bench = Bench(RING, timers={"refresh": "5s", "lifetime": "12s"})
    bench.wait(20)
    bench.network.set_node("D", False)
    bench.set_link("C", "D", up=False)
    bench.network.start_node("D", clock)
    for _ in range(36):
        bench.wait(1)
        assert [edge.head for edge in bench.held("B")[AdvertKey("D")].links] == ["A"]
    assert bench.probe("C", "D").path == ("C", "B", "A", "D")


def test_fault_04_content_breaks_a_tie_of_versions_alike_everywhere():
    bench = Bench(RING)
    for priority, (at, sender) in enumerate(["AB", "CD", "BC"]):
        inject(bench, at, sender, Advert(AdvertKey("Gone"), Version(1, 1), NodeState(priority, (), ())))
    bench.wait(1)
    assert AdvertKey("Gone") in bench.held("D")
    assert databases_agree(bench)


@pytest.mark.parametrize(("before", "after"), ["AC", "CA"])
def test_fault_04_a_restart_that_reaches_its_old_version_with_other_content_wins(before, after):
    bench = Bench(RING, converge=False)
    bench.set_link(after, "D", up=False)
    bench.settle()
    old = bench.router("B").database.held[AdvertKey("D")].advert
    bench.network.set_node("D", False)
    bench.set_link(before, "D", up=False)
    bench.set_link(after, "D", up=True)
    bench.network.start_node("D", "stopped")
    bench.wait(0)
    new = bench.router("D").database.held[AdvertKey("D")].advert
    assert new.version == old.version and new.body != old.body
    assert_recovers(bench)
    assert [edge.head for edge in bench.held("B")[AdvertKey("D")].links] == [after]


@pytest.mark.parametrize("scheme", ["full_mesh", "source_star"])
def test_fault_05_a_restarted_node_withdraws_the_summary_that_it_no_longer_writes(scheme):
    bench = Bench("X-A.1, A.1-A.2, A.2-A.3, A.2-Y", plugins={"aggregation": scheme})
    bench.network.set_node("A.3", False)
    bench.network.reconfigure("A.1", bench.lab.router_config("A.1")._replace(priority=1))
    bench.settle()
    assert {key.writer for key in bench.held("X") if key.group} == {"A.1", "A.3"}
    bench.network.set_node("A.3", True)
    bench.settle()
    assert {key.writer for node in "XY" for key in bench.held(node) if key.group} == {"A.1"}


@pytest.mark.parametrize("scheme", ["full_mesh", "quasi_stars"])
def test_fault_05_a_leader_that_was_cut_off_and_deposed_withdraws_every_variant(scheme):
    bench = Bench("X-A.1, A.1-A.2, A.2-A.3, A.2-Y", plugins={"aggregation": scheme})
    old = {key: held.advert for key, held in bench.router("X").database.held.items() if key.group}
    bench.set_link("A.2", "A.3", up=False)
    bench.network.reconfigure("A.1", bench.lab.router_config("A.1")._replace(priority=1))
    bench.lab.priorities["A.1"] = 1
    bench.settle()
    bench.set_link("A.2", "A.3", up=True)
    assert_recovers(bench)
    assert {key.writer for key in old} == {"A.3"}
    for key, advert in old.items():
        withdrawal = bench.router("X").database.held[key].advert
        assert withdrawal.body is None and withdrawal.version > advert.version


def test_fault_06_a_flapping_link_is_damped_and_its_last_state_goes_out():
    bench = Bench(RING)
    before = bench.router("A").statistics.adverts_written
    for flap in range(1001):
        bench.set_link("A", "B", up=bool(flap % 2))
        bench.wait(0.002)
    bench.settle()
    assert bench.router("A").statistics.adverts_written - before < 15
    assert bench.probe("A", "B").path == ("A", "D", "C", "B")
    assert databases_agree(bench)


def test_fault_06_a_link_that_fills_and_empties_within_the_hold_down_is_used_again():
    bench = Bench("S-A, A-B", plugins={"trigger": {"hold_down": "5s"}})
    bench.wait(6)
    bench.call("A", "B", mbps=100, holding=SECOND)
    bench.wait(4.9)
    assert advertised(bench, "S", "A", "B") == 0
    assert bench.probe("S", "B").cause is not None
    bench.wait(0.2)
    assert bench.probe("S", "B", mbps=100).cause is None


def test_fault_06_a_withdrawal_beats_late_copies_but_not_the_next_advert():
    bench = Bench("A.1-A.2, A.2-A.3, A.1-X", timers={"settle": "10ms"})
    key, config = AdvertKey("A.3", "A"), bench.lab.router_config("A.2")
    late = bench.router("X").database.held[key].advert
    bench.network.reconfigure("A.2", config._replace(priority=1))
    bench.settle()
    inject(bench, "X", "A.1", late)
    assert key not in bench.held("X")
    bench.network.reconfigure("A.2", config)
    assert_recovers(bench)
    assert [held for held in bench.held("X") if held.group] == [key]


def test_fault_07_a_nearly_expired_advert_does_not_circle_for_ever():
    bench = Bench("A-B 50ms, B-C 50ms, C-A 50ms")
    inject(bench, "A", "C", Advert(AdvertKey("Gone"), Version(1, 1), EMPTY), lifetime=90_000)
    bench.wait(1)
    quiet = sent(bench)
    bench.wait(10)
    assert sent(bench) == quiet
    assert AdvertKey("Gone") not in bench.held("B")


def test_fault_07_a_lifetime_shrinks_at_every_hop():
    bench = Bench("A-B, B-C, C-D")
    expiries = [bench.router(node).database.held[AdvertKey("A")].expires for node in "ABCD"]
    assert all(later < earlier for earlier, later in pairwise(expiries))


def test_fault_07_adverts_are_refreshed_and_a_dead_nodes_expire_silently():
    bench = Bench("A.1-A.2, A.2-B.1, B.1-X, X-Y", timers={"refresh": "5s", "lifetime": "12s"})
    bench.network.set_node("Y", False)
    bench.wait(11)
    assert AdvertKey("Y") in bench.held("A.1")
    bench.wait(100)
    assert AdvertKey("Y") not in bench.router("A.1").database.held
    assert bench.probe("X", "A.1").cause is None


def test_fault_07_new_exchanges_do_not_keep_a_dead_nodes_advert_alive():
    bench = Bench(RING)
    inject(bench, "A", "B", Advert(AdvertKey("Gone"), Version(1, 1), EMPTY), lifetime=5 * SECOND)
    for node in "ABCD" * 3:
        bench.wait(0.4)
        assert AdvertKey("Gone") in bench.held("ABCD"["ABCD".index(node) - 2])
        bench.network.set_node(node, False)
        bench.network.set_node(node, True)
    bench.wait(0.2)
    assert not any(AdvertKey("Gone") in bench.router(node).database.held for node in "ABCD")


@pytest.mark.parametrize("lifetime", [0, HOP_AGE, 2 * HOP_AGE])
def test_fault_08_a_copy_with_a_tiny_lifetime_starts_no_purge(lifetime):
    bench = Bench(RING)
    before = sent(bench)
    inject(bench, "B", "A", bench.router("B").database.held[AdvertKey("C")].advert, lifetime)
    bench.wait(10)
    assert sent(bench) == before
    assert databases_agree(bench)


def test_fault_08_each_advert_lives_as_long_as_its_writer_says():
    bench = Bench(RING)
    bench.network.reconfigure("A", bench.lab.router_config("A")._replace(refresh=SECOND, lifetime=3 * SECOND))
    written = [bench.router(node).statistics.adverts_written for node in "ABCD"]
    bench.wait(30.5)
    assert [bench.router(node).statistics.adverts_written for node in "ABCD"] == [written[0] + 30, *written[1:]]
    assert databases_agree(bench) and len(bench.held("A")) == 4
    with pytest.raises(InputError, match="before their refresh"):
        Bench(RING, timers={"refresh": "1h", "lifetime": "1h"})


def test_fault_09_a_war_over_one_name_is_slow():
    bench = Bench("A-B, B-C")
    before = bench.router("A").statistics.adverts_written
    for boot in range(1000):
        inject(bench, "B", "C", Advert(AdvertKey("A"), Version(1000 + 2 * boot, 1), EMPTY))
        bench.wait(0.005)
    assert bench.router("A").statistics.adverts_written - before <= 6
    assert bench.router("A").statistics.overtakings > 900


def test_fault_09_two_routers_with_one_name_fight_slowly_and_say_why(monkeypatch):
    config, warnings = Lab.router_config, []
    monkeypatch.setattr(Lab, "router_config", lambda lab, node: config(lab, node)._replace(name=node.rstrip("2")))
    bench = Bench("A-B, B-C, C-A2", converge=False)
    twins = [bench.router("A"), bench.router("A2")]
    twins[0].outbox.warnings = type("Kept", (list,), {"append": staticmethod(warnings.append)})()
    bench.wait(30)
    assert all(twin.statistics.overtakings > 15 and twin.statistics.adverts_written < 35 for twin in twins)
    assert "another agent is also named A" in warnings[-1][1]


def test_fault_13_an_older_copy_is_answered_with_the_newer():
    bench = Bench("A-B, B-C")
    held = bench.router("B").database.held[AdvertKey("C")].advert
    before = bench.network.totals()["advert_messages"]
    inject(bench, "B", "A", held._replace(version=Version(0, 1), body=EMPTY))
    assert bench.network.totals()["advert_messages"] == before + 1
    assert bench.router("B").database.held[AdvertKey("C")].advert is held


@pytest.mark.parametrize("change_after_ms", [0, 1, 20, 49, 50, 51])
def test_fault_13_what_changes_during_an_exchange_is_not_lost(change_after_ms):
    bench = Bench("A-B, B-C 50ms, C-D, A-E, B-E, D-A 7ms")
    bench.set_link("B", "C", up=False)
    bench.set_link("D", "A", up=False)
    bench.settle()
    bench.set_link("B", "C", up=True)
    bench.wait(change_after_ms / 1000)
    bench.set_link("A", "E", up=False)
    bench.set_link("D", "A", up=bool(change_after_ms % 2))
    assert_recovers(bench)
    assert [edge.head for edge in bench.held("D")[AdvertKey("E")].links] == ["B"]


@pytest.mark.parametrize("scheme", ["full_mesh", "source_star", "merged_star"])
def test_fault_24_every_kind_of_advert_outlives_a_day_of_refreshes(scheme):
    bench = Bench("X-A.a.1, A.a.1-A.a.2, A.a.2-A.b.1, A.b.1-Y", plugins={"aggregation": scheme})
    held = {node: bench.held(node) for node in bench.lab.topology.nodes}
    changes = [bench.router(node).statistics.topology_changes for node in held]
    bench.wait(24 * 3600 + 100)
    assert {node: bench.held(node) for node in held} == held
    assert [bench.router(node).statistics.topology_changes for node in held] == changes
    assert bench.probe("X", "Y").cause is None
