"""The two plugins, alone and on networks."""

from itertools import pairwise

import pytest

from agentd import api
from agentd.model.edges import link_id
from agentd.model.qos import bounds_of
from agentd.model.units import SECOND
from agentd.plugin import FULL_PRICE, Edge, Feedback, Load, Offer, Query, View
from agentd.plugin.registry import Registry
from agentd.sim.chaos.campaign import run_seed
from agentd.sim.chaos.scenarios import random_lab
from agentd_plugins.admission import priced as admission
from agentd_plugins.path.priced import Priced
from tests.protocol.bench import Bench

PRICED = {"path": "priced", "admission": "priced", "trigger": "never"}
SIZE = 1000


def ways(*paths):
    """Each is a string of nodes, and what each of its links takes of every metric but hops."""
    pairs = [(tail, head, each) for path, each in paths for tail, head in pairwise(path)]
    return View.of(Edge(link_id(tail, head), tail, head, SIZE, SIZE, (each,) * 3 + (1,)) for tail, head, each in pairs)


def tell(plugin, now=0, **prices):
    """Each link's price now and as usual, as shares of a full link's."""
    loads = {
        link_id(*ends): Load(0, *(round(p * FULL_PRICE) or 1 for p in both), SECOND) for ends, both in prices.items()
    }
    plugin.hear(Feedback(now, "D", loads))


def chosen(plugin, view, now=0, bounds=()):
    route = plugin.route(view, Query("S", frozenset("D"), "D", 1, bounds, now=now))
    return route and "S" + "".join(edge.head for edge in route)


@pytest.mark.parametrize(("usual", "routes"), [(0, ["SBCD", "SAD", "SAD"]), (0.9, ["SBCD", "SBCD", "SAD"])])
def test_a_reading_gives_way_to_the_usual_price_and_then_is_forgotten(usual, routes):
    plugin, view = Priced(), ways(("SAD", 1), ("SBCD", 1))
    tell(plugin, AD=(0.9, usual))
    assert [chosen(plugin, view, turnovers * SECOND) for turnovers in (0, 2, 100)] == routes


@pytest.mark.parametrize(("price", "route"), [(0.5, "SEFGHD"), (0.6, "SABCD")])
def test_no_detour_is_taken_that_admission_would_refuse(price, route):
    plugin = Priced()
    tell(plugin, **dict.fromkeys(["SA", "AB", "BC", "CD"], (1, 1)))
    tell(plugin, **dict.fromkeys(["SE", "EF", "FG", "GH"], (price - 0.05,) * 2))
    assert chosen(plugin, ways(("SABCD", 1), ("SEFGHD", 1))) == route


@pytest.mark.parametrize("metric", ["delay", "jitter", "cost"])
@pytest.mark.parametrize(("bound", "route"), [(200, "SAD"), (30, "SBD"), (20, "SCD"), (19, None)])
def test_under_a_bound_it_takes_a_cheap_route_that_keeps_it_and_not_just_the_leanest(metric, bound, route):
    plugin = Priced()
    tell(plugin, BD=(0.1, 0.1), CD=(1, 1))
    assert chosen(plugin, ways(("SAD", 100), ("SBD", 12), ("SCD", 10)), bounds=bounds_of(**{metric: bound})) == route


def test_the_oldest_readings_make_way():
    plugin, view = Priced(Priced.Options(max_readings=2)), ways(("SAD", 1), ("SBCD", 1))
    tell(plugin, AD=(1, 1), XY=(1, 1))
    tell(plugin, AD=(1, 1), YZ=(1, 1))
    assert chosen(plugin, view) == "SBCD"
    tell(plugin, ZX=(1, 1))
    assert chosen(plugin, view) == "SAD"


@pytest.mark.parametrize(("extra_hops", "price", "taken"), [(0, 9, True), (1, 2, True), (1, 2.01, False)])
def test_admission_refuses_only_dear_detours(extra_hops, price, taken):
    offer = Offer(0, 1, 1, 10, extra_hops, link_id("S", "A"), ("S", "D"), round(price * FULL_PRICE))
    assert admission.Priced().admit(offer) is taken


def test_a_source_learns_which_port_is_nearer_to_each_hidden_destination():
    bench = Bench("S-B.1, S-B.6, B.1-B.2, B.2-B.3, B.3-B.4, B.4-B.5, B.5-B.6", plugins=PRICED)
    for destination in ("B.2", "B.5") * 2:
        bench.probe("S", destination)
    assert [bench.probe("S", end).path for end in ("B.2", "B.5")] == [("S", "B.1", "B.2"), ("S", "B.6", "B.5")]


def grid(plugins=PRICED, time=1.0, speed=1.0, groups=None, **more):
    def bandwidth(mbps):
        return f"{round(mbps * speed * 1e6)}bps"

    topology = {
        "generate": {"use": "grid", "rows": 3, "columns": 3},
        "defaults": {"capacity": bandwidth(20), "delay": f"{round(100 * time)}us"},
        **({"groups": groups} if groups else {}),
    }
    flow = {"holding": f"{time}s", "bandwidth": {bandwidth(mbps): 1 for mbps in (0.5, 1, 2)}}
    traffic = {"calls": 1000, "warmup": 400, "load": 0.7, "flows": [flow]}
    return api.simulate({"topology": topology, "plugins": plugins, "traffic": traffic, **more}, check=bool(more))


def test_scaling_all_times_or_all_bandwidths_changes_little():
    plain, *scaled = grid(), grid(time=3600), grid(speed=10_000), grid(speed=0.001)
    assert 0.01 < plain["blocking"] < 0.2
    for result in scaled:
        assert result["blocking"] == pytest.approx(plain["blocking"], rel=0.15)
        assert result["crankback_rate"] == pytest.approx(plain["crankback_rate"], rel=0.15)


@pytest.mark.long
@pytest.mark.parametrize("groups", [None, 3])
def test_it_blocks_less_than_static_routes_with_fewer_crankbacks_and_no_more_adverts(groups):
    """On the small grid the two are within each other's noise. Here the gap is about a fifth, whatever the seed."""
    topology = {"import": "sndlib/nobel-us", "defaults": {"capacity": "20Mbps"}} | ({"groups": 3} if groups else {})
    flow = {"holding": "1m", "bandwidth": ["0.2Mbps", "2Mbps"]}
    lab = {"topology": topology, "traffic": {"calls": 4000, "warmup": 1000, "load": 0.7, "flows": [flow]}}
    priced, static = (api.simulate(lab | {"plugins": one}) for one in (PRICED, {"path": "static", "trigger": "never"}))
    assert priced["adverts"]["messages"] <= static["adverts"]["messages"]
    assert priced["bandwidth_acceptance"] > static["bandwidth_acceptance"]
    assert priced["crankback_rate"] < static["crankback_rate"]


@pytest.mark.long
def test_calls_are_rerouted_round_a_failure_beside_agents_with_other_plugins():
    others = {"r2c2": {"plugins": {"path": "widest_shortest", "admission": "capacity", "trigger": "threshold"}}}
    events = [{"at": "4s", "link_down": ["r1c2", "r2c2"]}, {"at": "6s", "link_up": ["r1c2", "r2c2"]}]
    result = grid(groups=3, nodes=others, events=events)
    assert result["calls"]["rerouted"] > 0
    assert result["leaked_bandwidth"] == 0


def forced(seed):
    """Some nodes keep plugins of their own, and some are swapped on the way."""
    lab = random_lab(seed, Registry())
    lab["plugins"] |= {kind: {"use": "priced"} for kind in ("path", "admission")}
    return lab


@pytest.mark.parametrize("seeds", [range(12), pytest.param(range(12, 72), marks=pytest.mark.long)])
def test_chaos_finds_nothing_with_both_forced_on(seeds):
    assert {seed: verdict for seed in seeds if (verdict := run_seed(forced(seed), seed).verdict).invariant} == {}
