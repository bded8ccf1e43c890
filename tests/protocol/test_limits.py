"""A router at its limits, and calls with leases."""

import pytest

from agentd import api
from agentd.model.adverts import Advert, AdvertKey, NodeState, Version
from agentd.model.calls import Call, Cause, Change
from agentd.model.messages import Flood
from agentd.model.units import MILLISECOND, SECOND
from agentd.router.config import Limits
from tests.protocol.bench import Bench, links
from tests.support import MBPS


def outcomes(bench):
    return [event.cause or event.change for event in bench.events]


def test_a_source_at_its_limit_refuses_at_once_and_sends_nothing():
    bench = Bench("A-B", limits={"setups": 2})
    for _ in range(5):
        bench.start("A", "B")
    assert outcomes(bench) == ["overload"] * 3
    assert len(bench.setups()) == bench.router("A").usage().setups == 2
    assert bench.router("A").statistics.refusals["setups"] == 3
    bench.settle()
    assert bench.call("A", "B").change is Change.ESTABLISHED


def test_rerouted_calls_are_not_held_to_the_sources_limit():
    bench = Bench("A-B, A-C, C-B", limits={"setups": 1})
    calls = [bench.call("A", "B").call for _ in range(4)]
    bench.set_link("A", "B", up=False)
    bench.settle()
    assert [bench.history(call)[-1] for call in calls] == ["rerouted"] * 4


@pytest.mark.parametrize("middle", ["M", "G.1"])
def test_a_busy_transit_node_turns_set_ups_back_and_they_go_round_it(middle):
    bench = Bench(f"S-{middle}, {middle}-D 20ms, S-X, X-Y, Y-D 20ms", limits={"transit_setups": 2})
    for _ in range(5):
        bench.start("S", "D")
    bench.settle()
    assert sorted(event.path[1] for event in bench.events if event.path) == [middle, middle, "X", "X"]
    assert outcomes(bench).count(Cause.OVERLOAD) == 1
    assert bench.router(middle).statistics.refusals["transit_setups"] == 3
    assert bench.call("S", "D").path == ("S", middle, "D")
    bench.assert_nothing_leaks()


@pytest.mark.parametrize("strict", ["A", "B"])
def test_either_end_limits_the_calls_on_a_link_and_a_reload_moves_the_limit(strict):
    bench = Bench("A-B")
    config = bench.lab.router_config(strict)
    bench.network.reconfigure(strict, config._replace(limits=Limits(calls_per_link=2)))
    assert [bench.call("A", "B").cause for _ in range(3)] == [None, None, Cause.OVERLOAD]
    assert bench.router(strict).statistics.refusals["calls_per_link"] == 1
    bench.network.reconfigure(strict, config)
    assert bench.call("A", "B").cause is None
    bench.assert_nothing_leaks()


@pytest.mark.parametrize("relief", ["expiry", "reload"])
def test_a_full_database_keeps_what_it_has_and_later_fetches_what_it_refused(relief):
    bench = Bench("A-B, B-C, C-D", limits={"adverts": 10})
    bench.network.set_node("D", False)
    bench.network.set_node("A", False)
    bench.network.start_node("A")
    config = bench.lab.router_config("A")
    bench.network.reconfigure("A", config._replace(limits=Limits(adverts=3)))
    lifetime = 20 * SECOND if relief == "expiry" else 3000 * SECOND
    for number in range(100):
        junk = Advert(AdvertKey(f"Junk{number}"), Version(1, 1), NodeState(0, (), ()))
        bench.network.deliver("A", "B", Flood(junk, lifetime))
    bench.wait(10)
    router = bench.router("A")
    assert router.usage().adverts == 3
    assert router.statistics.refusals["adverts"] >= 98
    assert router.links["B", "0"].up
    assert bench.probe("A", "C").cause is Cause.UNREACHABLE
    if relief == "reload":
        bench.network.reconfigure("A", config)
    bench.wait(12)
    assert bench.probe("A", "C").path == ("A", "B", "C")
    quiet = bench.network.totals()
    bench.wait(60)
    assert bench.network.totals()["advert_messages"] == quiet["advert_messages"]


def test_summaries_of_leaders_long_gone_do_not_pile_up():
    bench = Bench("A.1-X", limits={"adverts": 5})
    views, summary = bench.router("X").views, bench.held("X")[AdvertKey("A.1", "A")]
    for number in range(100):
        views.decoded(AdvertKey(f"A.{number}", "A"), summary)
    assert len(views._decoded) <= 5


def test_a_result_names_overload_as_a_cause():
    flow = {"from": "A", "to": "B", "rate": "1000/s", "holding": "0s", "bandwidth": "1Mbps"}
    lab = {"topology": {"links": links("A-B 5ms")}, "limits": {"setups": 10}, "traffic": {"flows": [flow]}}
    result = api.simulate(lab, settings=["traffic.calls=4000"], check=True)
    assert set(result["blocked_by"]) == {"overload"}
    # Ten places, each taken for one round trip of 10 ms, are an Erlang loss system: B(10, 10) = 0.215.
    assert result["blocking"] == pytest.approx(0.215, abs=0.03)


def leased(bench, lease, holding=None):
    call = Call("leased", "A", "C", MBPS)
    bench.network.place(call, holding, lease)
    return call


def renew(bench, call):
    bench.router(call.source).renew(bench.network.now, call.id)


def test_a_call_lasts_while_its_lease_is_renewed_and_says_why_it_ended():
    bench = Bench("A-B, B-C")
    call = leased(bench, SECOND)
    for _ in range(5):
        bench.wait(0.9)
        renew(bench, call)
    bench.wait(0.999)
    assert bench.network.reserved() == 2 * MBPS
    bench.wait(0.01)
    assert [(event.change, event.cause) for event in bench.events[1:]] == [(Change.RELEASED, Cause.LEASE)]
    assert (bench.network.reserved(), bench.router("A").statistics.expired_leases) == (0, 1)
    with pytest.raises(KeyError):
        renew(bench, call)


def test_a_lease_runs_out_during_a_set_up_or_a_rerouting_too():
    bench = Bench("A-B, B-C")
    leased(bench, MILLISECOND)
    bench.settle()
    assert [(event.change, event.cause) for event in bench.events] == [(Change.BLOCKED, Cause.LEASE)]
    call = leased(bench, 30 * MILLISECOND)
    bench.wait(0.01)
    bench.set_link("B", "C", up=False)
    bench.wait(1)
    assert (bench.history(call), bench.events[-1].cause) == (["established", "rerouting", "released"], Cause.LEASE)
    bench.assert_nothing_leaks()


def test_a_call_that_ends_first_leaves_no_lease_behind_and_one_without_cannot_be_renewed():
    bench = Bench("A-B, B-C")
    leased(bench, 2 * SECOND, holding=SECOND)
    bench.wait(5)
    assert outcomes(bench) == ["established", "released"]
    with pytest.raises(ValueError, match="no lease"):
        renew(bench, bench.call("A", "C").call)
    with pytest.raises(ValueError, match="longer than 0"):
        leased(bench, 0)


def test_a_simulation_warns_when_a_limit_and_not_a_link_blocks_calls():
    flow = {"rate": "100/s", "holding": "1s", "bandwidth": "1kbps"}
    lab = {"topology": {"links": [{"endpoints": ["A", "B"]}]}, "traffic": {"calls": 1000, "flows": [flow]}}
    with pytest.warns(api.AgentdWarning) as warned:
        refused = api.simulate(lab | {"limits": {"calls_per_link": 50}})["blocked_by"]["overload"]
    assert any(f"{refused} calls were blocked by a router's `limits`" in str(one.message) for one in warned)
