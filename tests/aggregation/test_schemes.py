"""What holds for every scheme under every kind of weights, and the options."""

import os
import subprocess
import sys
from itertools import permutations

import pytest
from pydantic import ValidationError

from agentd.plugin import DELAY, HOPS, Interior, MeshAggregation, Variants, View, answers
from agentd.plugin.options import json_schema
from tests.aggregation.groups import (
    ENCODED,
    REGISTRY,
    SCHEMES,
    VARIED,
    WEIGHTS,
    both_ways,
    link,
    random_group,
    read,
    scheme,
    summary,
    told,
)


def interiors(answer):
    return list(answer.interiors.values()) if isinstance(answer, Variants) else [answer]


@pytest.mark.parametrize("weights", WEIGHTS)
@pytest.mark.parametrize("name", SCHEMES)
def test_every_pair_gets_a_sound_crossing(name, weights):
    for seed in range(12):
        least, most = [(1, 10**9), (0, 2), (0, 0)][seed % 3]
        group, ports = random_group(seed, 7, 2 + seed % 5, least, most, subgroup=seed % 2)
        answer = summary(name, group, ports, weights=weights)
        assert isinstance(answer, Variants) == (name in VARIED)
        assert answer == summary(name, View.of(reversed(list(group.edges()))), ports, weights=weights)
        widths = [edge.bandwidth for edge in group.edges() if edge.metrics[HOPS]]
        for interior in interiors(answer):
            assert interior.decoder == (name if name in ENCODED else "")
            assert (interior.stretch_rule is not None) == (weights == "modified_mppbca")
            for crossings in read(interior, ports).values():
                for qos in crossings:
                    assert min(widths) <= qos.bandwidth <= max(widths)
                    assert qos.bandwidth <= qos.capacity
                    assert qos.metrics[HOPS] >= 1
                    assert qos.stretch >= 2 if interior.stretch_rule else qos.stretch == 0


@pytest.mark.parametrize("name", SCHEMES)
def test_two_ports_and_one_link_are_told_exactly(name):
    for interior in interiors(summary(name, both_ways({"AB": (7, 3, 5, 1)}), ["A", "B"])):
        assert list(read(interior, ["A", "B"]).values()) == [[(7, 7, (3, 5, 1, 1), 0)]] * 2


@pytest.mark.parametrize("metrics", [1, 9])
@pytest.mark.parametrize("name", ENCODED)
def test_any_number_of_metrics_is_encoded(name, metrics):
    group, ports = random_group(0, ports=2, metrics=metrics, symmetric=True)
    for weights in ("mppbca", "cspa"):
        plugin = scheme(name, weights=weights)
        table = plugin.decode(plugin.summarise(group, ports).data, ports)
        assert table == {pair: list(crossings) for pair, crossings in plugin.mesh(group, ports).items()}


def test_a_star_spends_its_bypasses_on_the_worst_served_pairs():
    ports = list("ABCDE")
    delays = dict.fromkeys(permutations(ports, 2), 1000) | {("B", "D"): 10, ("E", "A"): 500}
    mesh = {pair: [told("full_mesh", both_ways({"AB": (5, delay)}), "AB")["A", "B"]] for pair, delay in delays.items()}

    def bypassed(budget):
        return [bypass[:2] for bypass in scheme("star", bypasses=budget).compact(mesh, ports).bypasses]

    assert (bypassed(0), bypassed(1), bypassed(2)) == ([], [("B", "D")], [("B", "D"), ("E", "A")])
    table = read(scheme("star", bypasses=100).compact(mesh, ports), ports)
    assert {pair: qos.metrics[DELAY] for pair, (qos,) in table.items()} == delays


def test_a_star_wastes_no_bypass_on_a_pair_that_it_serves_exactly():
    group = View.of(link(*pair, 5, 10) for pair in permutations("ABC", 2))
    assert summary("star", group, list("ABC"), bypasses=6).bypasses == ()


def test_a_third_party_scheme_gets_the_weights():
    class FirstPair(MeshAggregation):
        def compact(self, mesh, ports):
            return Interior(mesh[ports[0], ports[1]][0])

    group, ports = random_group(0)
    answer = answers.summarise(FirstPair(FirstPair.Options(weights="modified_mppbca")), group, ports)
    full = summary("full_mesh", group, ports, weights="modified_mppbca")
    assert (answer.default, answer.stretch_rule) == (full.bypasses[0].qos, full.stretch_rule)


def test_options_arrive_as_text():
    given = {
        "alpha": {"bandwidth": "3", "cost": "1"},
        "quantum": "1Mbps",
        "conservative": "true",
        "bypasses": "4",
    }
    options = scheme("star", **given).options
    assert options.alpha.weights(4) == (1.5, 0, 0, 0.5, 0)
    assert (options.quantum, options.conservative, options.bypasses) == (1_000_000, True, 4)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("full_mesh", {"weights": "best"}),
        ("full_mesh", {"by": "capacity"}),
        ("full_mesh", {"parameters": []}),
        ("full_mesh", {"alpha": {"delay": "0"}}),
        ("full_mesh", {"alpha": {"delay": "-1", "cost": "2"}}),
        ("full_mesh", {"alpha": {"dealy": "1"}}),
        ("full_mesh", {"quantum": "5"}),
        ("star", {"bypasses": "-1"}),
        ("quasi_stars", {"keep": "0"}),
        ("source_star", {"keep": "2"}),
        ("spanner", {"stretch": "0.5"}),
        ("shufflenet", {"degree": "1"}),
    ],
)
def test_bad_options_are_refused(name, options):
    with pytest.raises(ValidationError, match=next(iter(options))):
        scheme(name, **options)


@pytest.mark.parametrize("name", SCHEMES)
def test_every_option_is_described(name):
    properties = json_schema(REGISTRY.find("aggregation", name).Options)["properties"]
    assert "weights" in properties
    assert all(option.get("description") for option in properties.values())


def test_summaries_need_no_heavy_library_and_do_not_depend_on_hashing(request):
    script = """
import sys
from tests.aggregation.groups import SCHEMES, WEIGHTS, random_group, summary
group, ports = random_group(0, nodes=8, ports=5, least=0, most=2, subgroup=True)
print([summary(name, group, ports, weights=weights) for name in SCHEMES for weights in WEIGHTS])
assert not {"numpy", "networkx"} & set(sys.modules)
"""
    first, second = (
        subprocess.check_output(
            [sys.executable, "-c", script],
            cwd=request.config.rootpath,
            env=os.environ | {"PYTHONHASHSEED": seed},
        )
        for seed in "12"
    )
    assert first == second
