import gc
import weakref

import pytest

from agentd.maths.hop_table import HopTable
from agentd.model.edges import link_id
from agentd.model.units import SECOND
from agentd.network.lab import Lab
from agentd.plugin.conformance.samples import stamped
from agentd.sim.run import simulate
from agentd_plugins.path.tables import MAX_TABLES
from tests.plugins.views import REGISTRY, ask, build, chain, link, nodes_of, query
from tests.protocol.bench import Bench

PRECOMPUTING = [
    ("widest_shortest", {}),
    ("randomized", {"discount": [0, 0]}),
]
KEEPERS = [("static", {})] + [
    (name, options | {"compute": compute}) for name, options in PRECOMPUTING for compute in ("periodic", "on_update")
]


def triangle(version, direct=10, topology=1, delay=1, capacity=100):
    return stamped([link("S", "D", direct, delay, capacity=capacity), *chain("S A D", 10)], topology, version)


@pytest.mark.parametrize(("name", "options"), PRECOMPUTING)
@pytest.mark.parametrize(("compute", "searches"), [("on_demand", 60), ("on_update", 12), ("periodic", 3)])
def test_a_minute_of_calls_with_an_update_every_five_seconds(name, options, compute, searches):
    plugin = build("path", name, compute=compute, period="20s", **options)
    for second in range(60):
        view = triangle(second // 5)
        view.version = 100 + second
        ask(plugin, view, query("S", "AD"[second % 2], mbps=1 + second % 3, now=second * SECOND))
    assert plugin.computations == searches


@pytest.mark.parametrize(("name", "options"), PRECOMPUTING)
def test_a_periodic_table_is_stale_until_its_period_ends(name, options):
    plugin = build("path", name, compute="periodic", period="20s", **options)
    routes = [
        nodes_of(ask(plugin, triangle(second, direct=0 if second else 10), query("S", "D", now=second * SECOND)))
        for second in (0, 19, 20)
    ]
    assert routes == ["S D", "S D", "S A D"]


@pytest.mark.parametrize(("name", "options"), KEEPERS)
def test_a_kept_route_still_answers_the_present_question(name, options):
    plugin = build("path", name, **options)
    assert nodes_of(ask(plugin, triangle(1), query("S", "D"))) == "S D"
    assert nodes_of(ask(plugin, triangle(1), query("S", "D", avoid=frozenset([link_id("S", "D")])))) == "S A D"
    assert nodes_of(ask(plugin, triangle(2, delay=9), query("S", "D", bounds=(5,)))) == "S A D"
    assert nodes_of(ask(plugin, stamped(chain("S B D", 10), 3, 3), query("S", "D"))) == "S B D"


@pytest.mark.parametrize(("name", "options"), KEEPERS)
def test_levels_and_corrected_copies_do_not_evict_each_other(name, options):
    plugin = build("path", name, **options)
    for call in range(10):
        ask(plugin, triangle(1), query("S", "D"))
        ask(plugin, triangle(2, topology=2), query("S", "D"))
        ask(plugin, triangle(10 + call, delay=9), query("S", "D", measured={link_id("S", "D"): (9, 0, 1, 1)}))
    assert plugin.computations == 2 + 10


@pytest.mark.parametrize(("name", "options"), KEEPERS)
def test_old_tables_are_dropped(name, options, monkeypatch):
    tables, compute = weakref.WeakSet(), HopTable.__init__
    monkeypatch.setattr(HopTable, "__init__", lambda table, *given: tables.add(table) or compute(table, *given))
    plugin = build("path", name, **options)
    for stamp in range(5 * MAX_TABLES):
        ask(plugin, triangle(stamp, topology=stamp), query("S", "D"))
    gc.collect()
    assert len(tables) == MAX_TABLES


def test_static_searches_again_for_a_new_capacity_but_not_for_load():
    plugin = build("path", "static")
    for version in range(5):
        assert nodes_of(ask(plugin, triangle(version, direct=version), query("S", "D", mbps=5))) == "S D"
    assert plugin.computations == 1
    assert nodes_of(ask(plugin, triangle(9, direct=2, capacity=2), query("S", "D", mbps=5))) == "S A D"
    assert plugin.computations == 2


@pytest.mark.parametrize("name", ["widest_shortest", "randomized"])
def test_an_own_link_that_empties_unadvertised_is_used_again(name):
    bench = Bench("A-B, B-C", plugins={"trigger": "never", "path": {"use": name, "compute": "on_update"}})
    filler = bench.call("A", "C", mbps=100)
    assert bench.call("B", "C").cause is not None
    bench.network.release(filler.call)
    bench.wait(1)
    assert bench.call("B", "C").cause is None


@pytest.mark.parametrize("name", REGISTRY.names("path"))
def test_every_plugin_counts_its_search(name):
    plugin = build("path", name)
    ask(plugin, triangle(1), query("S", "D", bounds=(5,)))
    assert plugin.computations == 1


def test_a_second_search_for_the_bounds_is_counted():
    plugin = build("path", "widest_shortest")
    ask(plugin, triangle(1, delay=9), query("S", "D", bounds=(5,)))
    assert plugin.computations == 2


def test_the_costs_of_section_6_2_in_the_simulator():
    nodes, period = 6, 10
    ring = [{"endpoints": [f"n{node}", f"n{(node + 1) % nodes}"]} for node in range(nodes)]
    traffic = {"calls": 1500, "flows": [{"rate": "25/s", "holding": "5s", "bandwidth": "1Mbps"}]}

    def run(**path):
        plugins = {"trigger": {"use": "threshold", "change": 0, "hold_down": f"{period}s"}, "path": path}
        return simulate(Lab({"topology": {"links": ring}, "plugins": plugins, "traffic": traffic}))

    periodic = run(use="widest_shortest", compute="periodic", period=f"{period}s")
    rounds = periodic["duration"] / period
    assert periodic["path_computations"] == pytest.approx(nodes * rounds, abs=nodes)
    # Updates that arrive between two of a node's calls share one search, so N²T/C is only a ceiling.
    on_update = run(use="widest_shortest", compute="on_update")["path_computations"]
    assert nodes * (rounds - 1) <= on_update <= nodes**2 * (rounds + 1)
    assert run(use="widest_shortest")["path_computations"] == 1500
    assert run(use="static")["path_computations"] == nodes
