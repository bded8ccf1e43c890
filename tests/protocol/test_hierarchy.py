"""Leaders, summaries, variants, and calls across levels, case by case."""

from dataclasses import replace
from itertools import permutations

import pytest

from agentd import api
from agentd.model.adverts import Advert, AdvertKey
from agentd.model.calls import Cause
from agentd.model.dtl import Step
from agentd.model.edges import BUNDLE
from agentd.model.messages import Flood, Setup
from agentd.model.units import HOUR, SECOND
from tests.protocol.bench import Bench, links
from tests.protocol.hierarchies import WEIGHTS
from tests.support import MBPS

THREE_LEVELS = "A.a.1-A.a.2, A.a.2-A.b.1, A.b.1-A.b.2, A.b.2-B.a.1, B.a.1-B.a.2, B.a.2-B.b.1, B.b.1-B.b.2"
# Three ports, each with a spur outside, which are 1, 10 and 20 ms from T.
SPURS = "A.1-A.2 2ms, A.2-A.3 3ms, A.1-X, A.2-Y, A.3-Z"
MESHED = f"{SPURS}, T-X 1ms, T-Y 10ms, T-Z 20ms"


def variants(bench, node, group="A"):
    return sorted(key.port for key in bench.held(node) if key.group == group)


def version(bench, node, key):
    return bench.router(node).database.held[key].advert.version


def test_a_view_holds_each_ancestors_other_children():
    bench = Bench(THREE_LEVELS)
    router = bench.router("A.a.1")
    assert sorted(key.group or key.writer for key in router.views.survey.members) == ["A.a.1", "A.a.2", "A.b", "B"]
    assert router.node.leaders == ["A.a.2", "A.b.2"]
    assert bench.held("A.a.1")[AdvertKey("B.b.2", "B")].ports == ("B.a.1",)


def test_flat_keeps_the_names_and_drops_the_hierarchy():
    bench = Bench({"links": links(THREE_LEVELS), "flat": True})
    assert sorted(bench.held("A.a.1")) == [AdvertKey(node) for node in bench.lab.topology.nodes]
    assert len(bench.probe("A.a.1", "B.b.2").path) == 8


def test_a_route_is_a_stack_with_a_list_for_each_level_which_entries_expand():
    bench = Bench(THREE_LEVELS)
    assert bench.probe("A.a.1", "B.b.2").path == bench.lab.topology.nodes
    stacks = {
        head: [(dtl.group, [str(step.edge) for step in dtl.steps[dtl.active :]]) for dtl in signal.stack]
        for _, head, signal in bench.signals
        if isinstance(signal, Setup)
    }
    assert stacks["A.a.2"] == [
        ("", ["A.b.2 > B.a.1", "B.a.1 into B"]),
        ("A", ["A.a.2 > A.b.1", "A.b.1 > A.b.2 across A.b"]),
    ]
    assert stacks["B.a.1"] == [("", ["B.a.1 into B"])]
    assert stacks["B.a.2"] == [("B", ["B.a.2 > B.b.1", "B.b.1 into B.b"])]


def test_a_summary_has_the_mean_and_variance_over_its_port_pairs():
    summary = Bench(SPURS).held("X")[AdvertKey("A.3", "A")]
    delays = [2000, 3000, 5000]
    mean = sum(delays) / 3
    assert summary.mean[0] == round(mean)
    assert summary.variance[0] == pytest.approx(sum((delay - mean) ** 2 for delay in delays) / 3)


def test_priority_beats_the_name_at_every_level():
    bench = Bench(THREE_LEVELS, nodes={"A.a.1": {"priority": 1}})
    assert bench.router("A.b.1").node.leaders == ["A.b.2", "A.a.1"]


def test_a_new_leader_waits_to_settle_and_a_deposed_one_lingers():
    bench = Bench("X-A.1, A.1-A.2", timers={"settle": "1s"})
    config = bench.lab.router_config("A.1")
    bench.network.reconfigure("A.1", config._replace(priority=1))
    writers = []
    for pause in (0.9, 0.2, 3.8, 0.3):
        bench.wait(pause)
        writers.append(sorted(key.writer for key in bench.held("X") if key.group))
    assert writers == [["A.2"], ["A.1", "A.2"], ["A.1", "A.2"], ["A.1"]]


@pytest.mark.parametrize("scheme", ["quasi_stars", "source_simple_node", "source_star"])
def test_the_halves_of_a_cut_triangle_get_each_others_variants(scheme):
    bench = Bench("A.1-A.2, A.1-X, A.2-X, A.1-A.3, A.3-X, A.2-A.4, A.4-X", plugins={"aggregation": scheme})
    bench.set_link("A.1", "A.2", up=False)
    bench.settle()
    assert bench.probe("A.1", "A.2").path == ("A.1", "X", "A.2")
    assert bench.probe("A.2", "A.1").path == ("A.2", "X", "A.1")
    assert {key.writer for key in bench.held("A.1") if key.port} == {"A.3", "A.4"}


def test_a_variant_leaves_only_by_its_own_port():
    bench = Bench(SPURS, plugins={"aggregation": "quasi_stars"})
    assert [variants(bench, node) for node in "XYZ"] == [["A.1"], ["A.2"], ["A.3"]]
    assert variants(bench, "A.2") == ["A.1", "A.2", "A.3"]
    assert bench.crossing("X", "A.1", "A.3").metrics[0] == 5000


@pytest.mark.parametrize(("keep", "kept"), [(1, ["A.1"]), (2, ["A.1", "A.2"]), (None, ["A.1", "A.2", "A.3"])])
def test_a_node_keeps_the_nearest_variants(keep, kept):
    bench = Bench(MESHED, plugins={"aggregation": {"use": "quasi_stars", **({"keep": keep} if keep else {})}})
    assert variants(bench, "T") == kept


def test_nearest_means_by_configured_delay_from_the_port_not_first_to_arrive():
    # The leader, A.3, sends its own variant 50 ms before A.1 even has one.
    bench = Bench("A.1-A.3 50ms, A.1-T 1ms, A.3-T 2ms", plugins={"aggregation": "source_simple_node"})
    assert variants(bench, "T") == ["A.1"]


def test_the_nearest_variant_speaks_for_every_entry():
    bench = Bench(MESHED, plugins={"aggregation": "source_simple_node"})
    assert {bench.crossing("Y", *pair).metrics[0] for pair in permutations(["A.1", "A.2", "A.3"], 2)} == {3000}


def test_below_the_top_level_every_variant_floods():
    network = "G.A.1-G.A.2, G.A.1-G.X, G.A.2-G.Y, G.Y-Z"
    assert variants(Bench(network, plugins={"aggregation": "source_star"}), "G.X", "G.A") == ["G.A.1", "G.A.2"]


@pytest.mark.parametrize(("keep", "rewritten"), [({}, ["A.3"]), ({"keep": 2}, ["A.1", "A.2", "A.3"])])
def test_with_no_limit_only_the_variants_that_changed_are_rewritten(keep, rewritten):
    bench = Bench(SPURS, plugins={"aggregation": {"use": "quasi_stars", **keep}})
    keys = [AdvertKey("A.3", "A", port) for port in ("A.1", "A.2", "A.3")]
    before = [version(bench, "A.1", key) for key in keys]
    bench.call("A.3", "A.2", mbps=90)
    bench.wait(2)
    assert [key.port for key, old in zip(keys, before, strict=True) if version(bench, "A.1", key) != old] == rewritten


def test_a_change_of_topology_reaches_the_summary_at_once():
    slow = {"timers": {"summary_interval": "1h"}, "plugins": {"trigger": "never"}}
    for prefix in ("A", "G.A"):
        bench = Bench(f"X-{prefix}.1, {prefix}.1-{prefix}.2 1ms, {prefix}.1-{prefix}.2 20ms, {prefix}.2-Y", **slow)
        bench.wait(3)
        assert bench.crossing("X", f"{prefix}.1", f"{prefix}.2").metrics[0] == 1000
        bench.set_link(f"{prefix}.1", f"{prefix}.2", up=False, link_id="0")
        bench.wait(0.1)
        assert bench.crossing("X", f"{prefix}.1", f"{prefix}.2").metrics[0] == 20_000


def test_load_reaches_the_summary_at_most_once_an_interval_and_only_by_the_trigger():
    bench = Bench("X-A.1, A.1-A.2, A.2-Y, A.2-A.3", timers={"summary_interval": "5s"})
    key = AdvertKey("A.3", "A")
    bench.wait(6)
    before = version(bench, "X", key)
    bench.call("A.2", "A.3", mbps=90)
    bench.call("A.1", "A.2", mbps=30)
    bench.wait(20)
    assert version(bench, "X", key) == before
    widths = []
    for mbps, pause in ((30, 0.1), (35, 4.7), (0.1, 0.4)):
        bench.call("A.1", "A.2", mbps=mbps)
        bench.wait(pause)
        widths.append(bench.crossing("X", "A.1", "A.2").bandwidth // MBPS)
    assert widths == [40, 40, 5]


def test_a_leaders_summary_has_its_advertised_values_not_its_true_ones():
    bench = Bench("X-A.1, A.1-A.2, A.2-Y, A.1-A.0", plugins={"trigger": "never"})
    bench.call("A.2", "A.1", mbps=90)
    bench.network.reconfigure("A.2", bench.lab.router_config("A.2")._replace(priority=1))
    bench.settle()
    assert bench.crossing("Y", "A.2", "A.1").bandwidth == 100 * MBPS


def test_a_crossing_that_stands_for_one_path_follows_that_path_when_it_empties():
    # The widest way across stays at 100 Mbps throughout, but for one change that forces a summary.
    network = "X-A.1, A.1-A.2, A.1-A.3 9ms, A.3-A.2 9ms, A.2-Y"
    bench = Bench(network, plugins={"aggregation": {"weights": "sppa"}})
    bench.call("A.1", "A.2", mbps=99, holding=10 * SECOND)
    bench.call("A.1", "X", mbps=60)
    bench.wait(5)
    assert bench.crossing("X", "A.1", "A.2").bandwidth == MBPS
    bench.wait(10)
    assert bench.probe("X", "Y", mbps=50).cause is None


def test_a_route_takes_one_crossing_and_never_chains_them():
    # Under simple_node every crossing costs the diameter; under full_mesh A.1 to A.3 is 5 ms.
    bench = Bench(SPURS, plugins={"aggregation": "simple_node"})
    assert bench.probe("X", "Y", max_ms=6.9).cause is Cause.NO_ROUTE
    assert bench.probe("X", "Y", max_ms=7).spent[0] == 4000


def test_entering_and_leaving_by_one_port_is_free():
    bench = Bench("X-A.1, A.1-Y, A.1-A.2 50ms, A.2-Z", plugins={"aggregation": "simple_node"})
    assert bench.probe("X", "Y", max_ms=2).path == ("X", "A.1", "Y")


def test_a_shortcut_out_of_a_group_and_back_is_not_used():
    bench = Bench("A.1-A.2 50ms, A.1-X, X-A.2")
    assert bench.probe("A.1", "A.2", max_ms=10).cause is Cause.NO_ROUTE


def test_a_route_may_cross_a_foreign_group_twice():
    bench = Bench("S-A.1, A.1-A.2, A.2-X, X-A.3, A.3-A.4, A.4-T, A.2-A.3 50ms")
    assert bench.probe("S", "T", max_ms=6).path == ("S", "A.1", "A.2", "X", "A.3", "A.4", "T")


def test_aggregated_links_are_advertised_as_one_and_all_used():
    network = "X-A.1, A.1-A.2, A.2-B.1 10Mbps 1ms, A.2-B.1 30Mbps 5ms, B.1-B.2"
    bench = Bench(network, plugins={"aggregation": {"aggregate_links": "true"}, "trigger": {"change": 0}})
    (bundle,) = [edge for edge in bench.held("X")[AdvertKey("A.2", "A")].links if edge.head == "B.1"]
    assert (bundle.id.label, bundle.bandwidth, bundle.metrics[0]) == (BUNDLE, 30 * MBPS, 1000)
    assert bench.probe("X", "B.2", max_ms=4).spent[0] == 4000
    assert bench.probe("X", "B.2", mbps=20, max_ms=4).cause is Cause.BOUND
    assert [bench.call("X", "B.2", mbps=10).cause for _ in range(5)] == [None] * 4 + [Cause.BANDWIDTH]


def test_an_entry_retries_inside_its_group_without_troubling_the_source():
    bench = Bench("S-B.1, B.1-B.2, B.2-B.4, B.1-B.3, B.3-B.5, B.5-B.4, B.4-T", plugins={"trigger": "never"})
    bench.call("B.2", "B.4", mbps=100)
    assert bench.probe("S", "T").crankbacks == 1
    assert bench.setups() == ["S-B.1", "B.1-B.2", "B.1-B.3", "B.3-B.5", "B.5-B.4", "B.4-T"]


def test_a_block_inside_a_group_is_restated_as_its_crossing_and_counted_once():
    bench = Bench("S-B.1, B.1-B.2, B.2-B.3, B.3-T, S-X, X-Y, Y-Z, Z-W, W-T", plugins={"trigger": "never"})
    bench.call("B.2", "B.3", mbps=100)
    outcome = bench.probe("S", "T")
    assert (outcome.path[1], outcome.crankbacks) == ("X", 1)
    assert [str(block.edge) for block in bench.blocks()] == ["B.2 > B.3", "B.1 > B.3 across B"]


def test_a_groups_exit_link_was_chosen_a_level_up():
    bench = Bench("S-B.1, B.1-B.2, B.2-T, B.1-B.3, B.3-B.4, B.4-T", plugins={"trigger": "never"})
    bench.call("B.2", "T", mbps=100)
    bench.probe("S", "T")
    assert bench.setups() == ["S-B.1", "B.1-B.2", "S-B.1", "B.1-B.3", "B.3-B.4", "B.4-T"]


def test_what_an_entry_reports_ignores_the_nodes_that_the_route_has_visited():
    bench = Bench("S-B.1, B.1-B.4 20ms, B.1-X, X-B.2, B.2-B.1, S-B.3 5ms, B.3-B.4")
    assert bench.probe("S", "B.4", max_ms=6).path == ("S", "B.3", "B.4")


def test_an_entry_leaves_enough_of_the_bound_for_the_next_group():
    bench = Bench("S-B.1, B.1-B.2 6ms, B.1-B.3, B.3-B.2, B.2-C.1, C.1-C.2 5ms, C.2-T")
    outcome = bench.probe("S", "T", max_ms=10)
    assert (outcome.path[2], outcome.crankbacks) == ("B.3", 0)
    assert bench.probe("S", "T", max_ms=14).path[2] == "B.2"


def test_when_a_bound_breaks_the_retry_avoids_the_group_that_overspent():
    # S is told that B.1 to B.2 takes 5 ms. It takes 25.
    bench = Bench("S-B.1, B.1-B.2 25ms, B.2-C.1, C.1-C.2 10ms, C.2-T, S-X 8ms, X-Y, Y-Z, Z-C.1")
    key = AdvertKey("B.2", "B")
    summary = bench.held("S")[key]
    fast = summary.interior.default._replace(metrics=(5000, 0, 1, 1))
    lie = replace(summary, interior=summary.interior._replace(default=fast, bypasses=()))
    bench.network.deliver("S", "B.1", Flood(Advert(key, version(bench, "S", key)._replace(counter=99), lie), HOUR))
    outcome = bench.probe("S", "T", max_ms=30)
    assert (outcome.path, outcome.crankbacks) == (("S", "X", "Y", "Z", "C.1", "C.2", "T"), 1)
    last = bench.blocks()[-1]
    assert (last.cause, last.leave_out, str(last.edge)) == (Cause.BOUND, False, "C.1 > C.2 across C")
    assert Step(bench.crossing("S", "B.1", "B.2").id, (25_000, 0, 1, 1)) in last.needs


def test_entries_report_the_least_that_they_need_not_what_they_spent():
    bench = Bench("S-B.1, B.1-B.2 3ms, B.1-B.3, B.3-B.2, B.2-C.1, C.1-C.2")
    outcome = bench.probe("S", "C.2", max_ms=5)
    assert (outcome.path, outcome.crankbacks) == (("S", "B.1", "B.3", "B.2", "C.1", "C.2"), 1)


@pytest.mark.parametrize(("limit", "cause"), [(4, Cause.BOUND), (5, None)])
def test_a_hidden_destination_may_need_a_crankback_for_each_port(limit, cause):
    network = ", ".join(f"S-B.{i} {i}ms, B.{i}-B.9 {1 if i == 6 else 10}ms" for i in range(1, 7))
    outcome = Bench(network, plugins={"path": "shortest_delay"}, signalling={"max_crankbacks": limit}).probe(
        "S", "B.9", max_ms=7
    )
    assert (outcome.cause, outcome.crankbacks) == (cause, 5)


@pytest.mark.parametrize("scheme", ["quasi_stars", "source_star"])
def test_variants_from_a_leaders_earlier_life_do_no_harm(scheme):
    events = [{"at": "0s", "plugins": {"aggregation": "full_mesh"}}]
    bench = Bench("S-B.2, B.2-B.1, B.1-T", plugins={"aggregation": scheme}, events=events)
    bench.call("B.2", "B.1", mbps=100)
    bench.wait(3)
    for up in (False, True):
        for node in ("B.1", "B.2"):
            bench.network.set_node(node, up)
        bench.lab.events[0].apply(bench.network) if not up else bench.settle()
    assert bench.probe("S", "T").cause is None


@pytest.mark.parametrize("group", ["B", "G.g.B"])
def test_a_leader_that_restarts_unnoticed_refuses_no_call(group):
    bench = Bench(f"S-{group}.1, {group}.1-{group}.2, {group}.2-T, {group}.2-{group}.9")
    bench.network.set_node(f"{group}.9", False, silent=True)
    bench.wait(2)
    bench.network.set_node(f"{group}.9", True)
    for _ in range(100):
        assert bench.probe("S", "T").cause is None
        bench.wait(0.011)


@pytest.mark.parametrize("weights", WEIGHTS)
def test_under_any_weights_an_emptied_group_offers_what_it_first_did(weights):
    network = "S-B.1, B.1-B.2 1ms 10Mbps, B.1-B.3 10ms, B.3-B.2 10ms, B.2-T"
    bench = Bench(network, plugins={"aggregation": {"weights": weights}})
    first = bench.held("S")[AdvertKey("B.3", "B")].interior
    bench.call("B.1", "B.2", mbps=10, max_ms=2, holding=6 * SECOND)
    bench.wait(2)
    bench.call("B.2", "T", mbps=60, holding=2 * SECOND)
    bench.wait(10)
    assert bench.held("S")[AdvertKey("B.3", "B")].interior == first


BUNDLED = {"aggregation": {"aggregate_links": True}}


def test_a_call_whose_link_fails_may_stay_in_its_bundle():
    bench = Bench("S.1-B.1, B.1-C.1, B.1-C.1, S.1-X, X-Y, Y-Z, Z-C.1", plugins=BUNDLED)
    call = bench.call("S.1", "C.1").call
    (used,) = [link for link in bench.router("B.1").links.values() if link.reserved]
    bench.set_link("B.1", "C.1", False, used.id.label)
    bench.wait(1)
    assert bench.router("S.1").calls[call.id].path == ("S.1", "B.1", "C.1")


def test_a_full_bundle_is_blamed_like_a_full_link():
    flow = {"from": "S.1", "to": "C.1", "rate": "1/s", "holding": "20s", "bandwidth": "1Mbps"}
    topology = {"links": links("S.1-B.1, B.1-C.1 2Mbps, B.1-C.1 2Mbps")}
    result = api.simulate({"topology": topology, "plugins": BUNDLED, "traffic": {"calls": 100, "flows": [flow]}})
    assert sum(link["blocked"] for link in result["links"]) == result["calls"]["blocked"] > 50


def test_a_swap_to_never_under_load_does_not_leave_the_load_in_the_summary():
    events = [{"at": "0s", "plugins": {"trigger": "never"}}]
    bench = Bench("S-B.1, B.1-B.2, B.2-T, B.2-B.9", events=events)
    bench.call("B.1", "B.2", mbps=100, holding=3 * SECOND)
    bench.wait(2)
    bench.lab.events[0].apply(bench.network)
    bench.wait(4)
    assert bench.probe("S", "T").cause is None


def test_the_other_half_of_a_split_group_reads_only_the_newest_generation():
    network = "A.1-A.2, A.1-X, A.2-Y 50ms, X-A.9, Y-A.9, A.9-A.8"
    bench = Bench(network, plugins={"aggregation": "source_star"})
    held = bench.router("A.8").database.held[AdvertKey("A.2", "A", "A.1")].advert
    full = held.body.interior._replace(default=held.body.interior.default._replace(bandwidth=0), spokes=(), bypasses=())
    older = Advert(held.key._replace(port="A.2"), held.version._replace(counter=0), replace(held.body, interior=full))
    bench.network.deliver("A.8", "A.9", Flood(older, HOUR))
    assert bench.crossing("A.8", "A.2", "A.1").bandwidth == 100 * MBPS
