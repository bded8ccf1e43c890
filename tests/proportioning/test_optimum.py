import json
from collections import Counter

import pytest

from agentd import api
from agentd.maths.erlang import erlang
from tests.proportioning.labs import disjoint, flow, lab
from tests.support import run_agentd


def simulated(network, routes, **options):
    plugins = network["plugins"] | {"proportioning": {"use": "fixed", "routes": routes, **options}}
    return api.simulate(network | {"plugins": plugins})["blocking"]


def test_fixed_reproduces_the_blocking_and_round_robin_betters_it():
    network = lab(disjoint(4, 8), [flow(9)], calls=12_000, warmup=100)
    best = api.optimum(network)
    at_random = simulated(network, best["routes"], dealing="random")
    assert at_random == pytest.approx(best["blocking"], rel=0.08)
    assert simulated(network, best["routes"]) < 0.9 * at_random


@pytest.mark.long
def test_on_a_backbone_with_mixed_bandwidths():
    network = lab("A-B", [flow(190, "any", "any", bandwidth=["1Mbps", "3Mbps"])], calls=6000, warmup=600)
    network["topology"] = {"import": "topozoo/Abilene", "defaults": {"capacity": "40Mbps", "delay": "10us"}}
    best = api.optimum(network)
    totals = Counter()
    for route in best["routes"]:
        totals[route["path"][0], route["path"][-1]] += route["share"]
    assert list(totals.values()) == pytest.approx([1] * 110, abs=1e-5)
    assert api.optimum(network, extra_hops=1)["blocking"] < best["blocking"] < best["equal_shares_blocking"]
    assert simulated(network, best["routes"], dealing="random") == pytest.approx(best["blocking"], rel=0.2)


def test_parallel_links_are_named():
    network = lab("S-D 4Mbps, S-D 8Mbps", [flow(9)], calls=3000)
    best = api.optimum(network)
    assert len({tuple(route["links"]) for route in best["routes"]}) == 2
    assert simulated(network, best["routes"], dealing="random") == pytest.approx(best["blocking"], rel=0.2)


def test_a_link_holds_only_whole_calls():
    assert api.optimum(lab("S-D 5900kbps", [flow(4)]))["blocking"] == pytest.approx(erlang(4, 5))


def test_calls_are_counted_not_erlangs():
    network = lab("S-D 5Mbps, D-X 5Mbps", [flow(4, holding=100), flow(1, "D", "X")])
    assert api.optimum(network)["blocking"] == pytest.approx((0.04 * erlang(4, 5) + erlang(1, 5)) / 1.04)


@pytest.mark.parametrize(
    ("capacities", "flows", "blocking"),
    [
        ((0.5, 0.5), [flow(3)], 1),
        ((0.5, 5), [flow(3)], erlang(3, 5)),
        ((900, 900), [flow(1)], 0),
        ((1, 2), [flow(10_000)], 0.9997),
        ((5, 5), [flow(1) | {"holding": "0s"}], 0),
    ],
)
def test_extremes(capacities, flows, blocking):
    best = api.optimum(lab(disjoint(*capacities), flows))
    assert best["blocking"] == pytest.approx(blocking, abs=1e-4)
    assert sum(route["share"] for route in best["routes"]) == pytest.approx(1, abs=1e-5)


def test_a_pair_with_no_path_is_blocked():
    with pytest.warns(api.AgentdWarning, match="2 pieces"):
        best = api.optimum(lab("S-D, X-Y", [flow(3), flow(1, "S", "Y")]))
    assert best["blocking"] == pytest.approx(0.25)
    assert best["routes"] == [{"path": ["S", "D"], "share": 1}]


def test_what_is_ignored_is_said():
    with pytest.warns(api.AgentdWarning, match="ignores bounds"):
        api.optimum(lab("S-D", [flow(3, max_delay="5ms")]))


@pytest.mark.long
def test_the_command(tmp_path):
    file = tmp_path / "lab.yaml"
    file.write_text(json.dumps(lab(disjoint(10, 20), [flow(5)])))
    busier = "traffic.flows[0].rate=22/s"
    assert json.loads(run_agentd("optimum", file, "--set", busier, "--json").stdout) == api.optimum(
        file, settings=[busier]
    )
    assert "69.3%  S > M1 > D" in run_agentd("optimum", file, "--set", busier).stdout
    refused = run_agentd("optimum", file, "--extra-hops", "-1")
    assert refused.returncode == 2
    assert "--extra-hops" in refused.stderr
