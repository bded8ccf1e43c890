"""Flooding, ageing, versions and triggers."""

import pytest

from agentd.config.errors import InputError
from agentd.model.adverts import AdvertKey
from agentd.model.units import SECOND
from tests.protocol.adverts import RING, advertised, sent
from tests.protocol.bench import Bench
from tests.support import MBPS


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


def test_a_link_counts_only_when_both_ends_report_it():
    bench = Bench(RING)
    bench.network.set_node("B", False)
    bench.settle()
    assert len(bench.held("D")[AdvertKey("B")].links) == 2
    assert "B" not in bench.router("D").views.for_routes(0)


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
