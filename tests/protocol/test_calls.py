"""Set-up, crankback and rerouting, case by case."""

import pytest

from agentd.model.calls import Cause, Change
from agentd.model.edges import link_id
from agentd.model.messages import Release, Setup
from agentd.model.units import SECOND
from agentd.router.statistics import FailureKind
from tests.protocol.bench import Bench
from tests.support import MBPS

STALE = {"trigger": "never"}
DETOUR = "S-A, A-D 10Mbps, S-B, B-C, C-D"


def test_a_call_reserves_one_direction_of_each_link_on_its_path():
    bench = Bench("A-B 2ms, B-C 3ms")
    outcome = bench.call("A", "C", mbps=7)
    assert (outcome.path, outcome.spent, outcome.setup_time) == (("A", "B", "C"), (5000, 0, 2, 2), 10_000)
    reserved = {str(link.id): link.reserved for node in "ABC" for link in bench.router(node).links.values()}
    assert reserved == {"A > B": 7 * MBPS, "B > A": 0, "B > C": 7 * MBPS, "C > B": 0}
    bench.assert_nothing_leaks()


def test_a_call_may_take_the_last_bit_of_a_link_and_all_of_its_bound():
    bench = Bench("A-B 2ms 10Mbps")
    assert bench.call("A", "B", mbps=10, max_ms=2).cause is None
    assert bench.call("A", "B", mbps=0.000001).cause is Cause.NO_ROUTE


@pytest.mark.parametrize(("bounds", "via"), [((2000,), "D"), ((None, 0), "J"), ((None, None, 2), "C")])
def test_each_metric_can_be_bounded(bounds, via):
    best = {"D": {"delay": "1ms"}, "J": {"jitter": "0ms"}, "C": {"cost": 1}}
    entries = [{"endpoints": [end, node], **values} for node, values in best.items() for end in "ST"]
    defaults = {"delay": "5ms", "jitter": "5ms", "cost": 5}
    bench = Bench({"defaults": defaults, "links": [*entries, {"endpoints": ["S", "T"]}]})
    assert bench.probe("S", "T").path == ("S", "T")
    assert bench.probe("S", "T", bounds=bounds).path == ("S", via, "T")


def test_a_stale_view_cranks_back_and_the_retry_leaves_the_full_link_out():
    bench = Bench(DETOUR, plugins=STALE)
    bench.call("A", "D", mbps=8)
    outcome = bench.probe("S", "D", mbps=5)
    assert (outcome.path, outcome.crankbacks) == (("S", "B", "C", "D"), 1)
    assert bench.setups() == ["S-A", "S-B", "B-C", "C-D"]
    (failure,) = bench.router("A").statistics.failures
    assert failure[1:] == (FailureKind.CRANKBACK, outcome.call, Cause.BANDWIDTH, link_id("A", "D"), 10 * MBPS, 2 * MBPS)
    bench.assert_nothing_leaks()


def test_with_no_retries_a_crankback_still_counts():
    bench = Bench(DETOUR, plugins=STALE, signalling={"max_crankbacks": 0})
    bench.call("A", "D", mbps=8)
    outcome = bench.probe("S", "D", mbps=5)
    assert (outcome.cause, outcome.crankbacks, outcome.routed) == (Cause.BANDWIDTH, 1, True)


def test_a_source_knows_its_own_links_exactly():
    bench = Bench(DETOUR, plugins=STALE)
    bench.call("S", "A", mbps=100)
    outcome = bench.probe("S", "D")
    assert (outcome.path, outcome.crankbacks) == (("S", "B", "C", "D"), 0)


def test_an_unknown_or_cut_off_destination_is_unreachable():
    bench = Bench("A-B, C-D")
    for destination in ("C", "Nowhere"):
        outcome = bench.probe("A", destination)
        assert (outcome.cause, outcome.routed, bench.signals) == (Cause.UNREACHABLE, False, [])


def test_parallel_links_are_separate():
    bench = Bench("A-B 10Mbps, A-B 10Mbps")
    first, _ = bench.call("A", "B", mbps=8), bench.call("A", "B", mbps=8)
    assert bench.call("A", "B", mbps=3).cause is Cause.NO_ROUTE
    bench.network.release(first.call)
    assert sorted(link.reserved for link in bench.router("A").links.values()) == [0, 8 * MBPS]


def test_a_rerouted_call_keeps_its_id_and_its_end():
    bench = Bench(DETOUR)
    started = bench.network.now
    call = bench.call("S", "D", holding=5 * SECOND).call
    bench.set_link("A", "D", up=False)
    bench.settle()
    assert bench.router("S").calls[call.id].path == ("S", "B", "C", "D")
    bench.network.run_while(lambda: bench.router("S").calls)
    assert bench.history(call) == ["established", "rerouting", "rerouted", "released"]
    assert bench.network.now == started + 5 * SECOND
    bench.assert_nothing_leaks()


def test_a_call_with_no_way_left_is_dropped():
    bench = Bench("A-B, B-C")
    call = bench.call("A", "C").call
    bench.set_link("B", "C", up=False)
    bench.wait(1)
    assert bench.history(call) == ["established", "rerouting", "dropped"]
    assert bench.events[-1].cause is Cause.UNREACHABLE
    assert bench.network.reserved() == 0


def test_a_call_is_rerouted_over_links_that_its_own_old_path_had_filled():
    bench = Bench("S-A, A-B, B-D, A-C 30ms, C-B 30ms")
    call = bench.call("S", "D", mbps=90).call
    bench.wait(1)
    bench.set_link("A", "B", up=False)
    bench.wait(2)
    assert bench.router("S").calls[call.id].path == ("S", "A", "C", "B", "D")


def test_a_rerouted_setup_may_overtake_the_release_of_its_old_path():
    bench = Bench("S-A, A-M 100ms, M-D, S-B, B-C, C-M")
    call = bench.call("S", "D").call
    bench.set_link("S", "A", up=False)
    bench.wait(0.05)
    assert bench.history(call)[-1] == "rerouted"
    assert bench.router("M").links["D", "0"].reserved == 2 * MBPS
    bench.settle()
    assert bench.router("M").links["D", "0"].reserved == MBPS
    assert bench.history(call)[-1] == "rerouted"


def test_a_call_released_during_its_setup_gets_its_outcome_and_then_ends():
    bench = Bench("A-B")
    call = bench.start("A", "B")
    bench.network.release(call)
    bench.settle()
    assert bench.history(call) == ["established", "released"]


def test_references_are_odd_from_the_dialler_and_even_from_the_other_end():
    bench = Bench("A-B")
    for ends in ("AB", "BA", "AB", "BA"):
        bench.call(*ends)
    assert [signal.reference for *_, signal in bench.signals if isinstance(signal, Setup)] == [1, 2, 3, 4]
    router = bench.router("A")
    router.receive(bench.network.now, router.links["B", "0"], Release(99))
    assert [event.change for event in bench.events] == [Change.ESTABLISHED] * 4


def test_a_slower_link_sends_only_bounded_calls_back_to_their_sources():
    bench = Bench(DETOUR)
    bounded, free = bench.call("S", "D", max_ms=4).call, bench.call("S", "D").call
    config = bench.lab.router_config("A")
    slower = tuple(link._replace(metrics=(9000, 0, 1, 1)) if link.neighbor == "D" else link for link in config.links)
    bench.network.reconfigure("A", config._replace(links=slower))
    bench.wait(1)
    assert bench.router("S").calls[bounded.id].path == ("S", "B", "C", "D")
    assert bench.history(free) == ["established"]
    narrower = tuple(link._replace(capacity=1) for link in slower)
    with pytest.raises(ValueError, match="1Mbps reserved"):
        bench.network.reconfigure("A", config._replace(links=narrower))


@pytest.mark.parametrize("first_link", ["removed", "slower"])
def test_a_call_that_a_reload_moves_meets_the_new_capacity_of_the_other_links(first_link):
    bench = Bench("S-A, S-B, B-A, S-C, C-D, D-A")
    call = bench.call("S", "A", mbps=8, max_ms=5).call
    config = bench.lab.router_config("S")
    to_a, to_b, to_c = config.links
    first = () if first_link == "removed" else (to_a._replace(metrics=(9000, 0, 1, 1)),)
    bench.network.reconfigure("S", config._replace(links=(*first, to_b._replace(capacity=5 * MBPS), to_c)))
    bench.wait(1)
    assert bench.router("S").calls[call.id].path == ("S", "C", "D", "A")
    assert bench.history(call) == ["established", "rerouting", "rerouted"]


def test_a_call_without_a_path_is_released_by_its_user_but_dropped_by_its_time():
    bench = Bench("A-B")
    kept, timed = bench.call("A", "B").call, bench.call("A", "B", holding=SECOND // 50).call
    bench.set_link("A", "B", up=False)
    bench.network.release(kept)
    bench.wait(0.03)
    assert (bench.history(kept)[-1], bench.history(timed)[-1]) == ("released", "dropped")


def test_the_simulator_keeps_nothing_of_calls_that_have_ended():
    bench = Bench("A-B")
    for _ in range(1000):
        bench.start("A", "B", holding=SECOND // 100)
        bench.wait(0.1)
    assert len(bench.network._schedule.queue) < 120
