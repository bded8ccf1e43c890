"""Flooding, ageing, versions and triggers."""

from itertools import pairwise

import pytest

from agentd.config.errors import InputError
from agentd.model.adverts import MAX_BOOT, Advert, AdvertKey, NodeState, Version
from agentd.model.messages import BadMessage, Flood
from agentd.model.units import HOUR, SECOND
from tests.protocol.bench import Bench
from tests.support import MBPS

RING = "A-B, B-C, C-D, D-A"
EMPTY = NodeState(0, (), ())


def advertised(bench, at, tail, head):
    return next(edge.bandwidth for edge in bench.held(at)[AdvertKey(tail)].links if edge.head == head)


def inject(bench, at, sender, advert, lifetime=HOUR):
    """As if `sender` had flooded it."""
    bench.network.deliver(at, sender, Flood(advert, lifetime))


def sent(bench):
    return bench.network.totals()["advert_messages"]


def databases_agree(bench):
    first, *others = (bench.held(node) for node in bench.network.machines)
    return all(other == first for other in others)


def test_one_advert_crosses_each_link_at_most_once_in_each_direction():
    bench = Bench(f"{RING}, A-C")
    before = sent(bench)
    bench.call("A", "B", mbps=60)
    bench.wait(1)
    assert sent(bench) - before == 2 * 5 - (4 - 1)
    assert advertised(bench, "D", "A", "B") == 40 * MBPS


def test_the_threshold_compares_with_the_last_advertised_value():
    bench = Bench("A-B, B-C")
    seen = []
    for mbps in (30, 20, 1, 24, 1):
        bench.call("A", "B", mbps=mbps)
        bench.wait(0.1)
        seen.append(advertised(bench, "C", "A", "B") // MBPS)
    assert seen == [100, 100, 49, 49, 24]


def test_an_advert_carries_all_of_a_nodes_links():
    bench = Bench("A-B, A-C")
    bench.call("A", "C", mbps=10)
    bench.call("A", "B", mbps=60)
    assert advertised(bench, "B", "A", "C") == 90 * MBPS


def test_a_link_that_fills_and_empties_within_the_hold_down_is_used_again():
    bench = Bench("S-A, A-B", plugins={"trigger": {"hold_down": "5s"}})
    bench.wait(6)
    bench.call("A", "B", mbps=100, holding=SECOND)
    bench.wait(4.9)
    assert advertised(bench, "S", "A", "B") == 0
    assert bench.probe("S", "B").cause is not None
    bench.wait(0.2)
    assert bench.probe("S", "B", mbps=100).cause is None


def test_a_change_that_is_undone_within_the_hold_down_is_never_sent():
    bench = Bench("A-B", plugins={"trigger": {"hold_down": "5s"}})
    before = sent(bench)
    bench.call("A", "B", mbps=100, holding=SECOND)
    bench.wait(10)
    assert sent(bench) == before


def test_topology_goes_out_at_once_whatever_the_hold_down():
    bench = Bench(RING, plugins={"trigger": {"hold_down": "1h"}})
    bench.wait(3)
    bench.set_link("A", "B", up=False)
    bench.wait(0.003)
    assert [edge.head for edge in bench.held("C")[AdvertKey("A")].links] == ["D"]


def test_a_flapping_link_is_damped_and_its_last_state_goes_out():
    bench = Bench(RING)
    before = bench.router("A").statistics.adverts_written
    for flap in range(1001):
        bench.set_link("A", "B", up=bool(flap % 2))
        bench.wait(0.002)
    bench.settle()
    assert bench.router("A").statistics.adverts_written - before < 15
    assert bench.probe("A", "B").path == ("A", "D", "C", "B")
    assert databases_agree(bench)


def test_a_link_counts_only_when_both_ends_report_it():
    bench = Bench(RING)
    bench.network.set_node("B", False)
    bench.settle()
    assert len(bench.held("D")[AdvertKey("B")].links) == 2
    assert "B" not in bench.router("D").views.for_routes(0)


def test_adverts_are_refreshed_and_a_dead_nodes_expire_silently():
    bench = Bench("A.1-A.2, A.2-B.1, B.1-X, X-Y", timers={"refresh": "5s", "lifetime": "12s"})
    bench.network.set_node("Y", False)
    bench.wait(11)
    assert AdvertKey("Y") in bench.held("A.1")
    bench.wait(100)
    assert AdvertKey("Y") not in bench.router("A.1").database.held
    assert bench.probe("X", "A.1").cause is None


def test_a_lifetime_shrinks_at_every_hop():
    bench = Bench("A-B, B-C, C-D")
    expiries = [bench.router(node).database.held[AdvertKey("A")].expires for node in "ABCD"]
    assert all(later < earlier for earlier, later in pairwise(expiries))


def test_a_nearly_expired_advert_does_not_circle_for_ever():
    bench = Bench("A-B 50ms, B-C 50ms, C-A 50ms")
    inject(bench, "A", "C", Advert(AdvertKey("Gone"), Version(1, 1), EMPTY), lifetime=90_000)
    bench.wait(1)
    quiet = sent(bench)
    bench.wait(10)
    assert sent(bench) == quiet
    assert AdvertKey("Gone") not in bench.held("B")


def test_content_breaks_a_tie_of_versions_alike_everywhere():
    bench = Bench(RING)
    for priority, (at, sender) in enumerate(["AB", "CD", "BC"]):
        inject(bench, at, sender, Advert(AdvertKey("Gone"), Version(1, 1), NodeState(priority, (), ())))
    bench.wait(1)
    assert AdvertKey("Gone") in bench.held("D")
    assert databases_agree(bench)


def test_an_older_copy_is_answered_with_the_newer():
    bench = Bench("A-B, B-C")
    held = bench.router("B").database.held[AdvertKey("C")].advert
    before = bench.network.machines["B"].sent.advert_messages
    inject(bench, "B", "A", held._replace(version=Version(0, 1), body=EMPTY))
    assert bench.network.machines["B"].sent.advert_messages == before + 1
    assert bench.router("B").database.held[AdvertKey("C")].advert is held


def test_a_node_overtakes_its_own_advert_from_before_its_clock_went_back():
    bench = Bench("A-B, B-C")
    inject(bench, "B", "C", Advert(AdvertKey("A"), Version(10**15, 7), EMPTY))
    bench.wait(0.1)
    assert bench.router("C").database.held[AdvertKey("A")].advert.version.boot == 10**15 + 1
    assert bench.probe("C", "A").cause is None


def test_a_war_over_one_name_is_slow():
    bench = Bench("A-B, B-C")
    before = bench.router("A").statistics.adverts_written
    for boot in range(1000):
        inject(bench, "B", "C", Advert(AdvertKey("A"), Version(1000 + 2 * boot, 1), EMPTY))
        bench.wait(0.005)
    assert bench.router("A").statistics.adverts_written - before <= 6
    assert bench.router("A").statistics.overtakings > 900


def test_an_advert_that_cannot_be_overtaken_is_waited_out():
    bench = Bench("A-B, B-C")
    inject(bench, "B", "C", Advert(AdvertKey("A"), Version(MAX_BOOT, 1), EMPTY), lifetime=60 * SECOND)
    bench.wait(30)
    assert bench.probe("B", "A").cause is not None
    bench.wait(35)
    assert bench.probe("B", "A").cause is None


def test_an_advert_outside_its_scope_is_refused():
    bench = Bench("A.1-A.2, A.2-X")
    for writer in ("A.9", "B.1"):
        with pytest.raises(BadMessage, match="scope"):
            inject(bench, "A.2", "X", Advert(AdvertKey(writer), Version(1, 1), EMPTY))


def test_a_swap_rewrites_the_adverts_and_leaves_calls_alone():
    events = [{"at": "0s", "plugins": {"trigger": "never"}, "nodes": ["A"]}]
    bench = Bench("A-B", events=events)
    call = bench.call("A", "B", mbps=80).call
    assert advertised(bench, "B", "A", "B") == 20 * MBPS
    bench.lab.events[0].apply(bench.network)
    bench.settle()
    assert advertised(bench, "B", "A", "B") == 100 * MBPS
    assert bench.history(call) == ["established"]


@pytest.mark.parametrize(("delay", "refresh"), [("50ms", "100ms"), ("1ms", "10ms"), ("500ms", "1s"), ("1h", "30m")])
def test_refreshes_do_not_keep_a_network_from_converging(delay, refresh):
    bench = Bench(f"A.1-A.2, A.2-B.1 {delay}", timers={"refresh": refresh, "setup_timeout": "1d"})
    assert bench.probe("A.1", "B.1").cause is None


def test_adverts_that_expire_on_their_way_are_an_error_and_no_hang():
    with pytest.raises(InputError, match="timers: the network never settles"):
        Bench("A-B, B-C, C-D, D-E 300ms", timers={"refresh": "100ms", "lifetime": "120ms"})
