from collections import Counter

import networkx as nx
import pytest
from pydantic import ValidationError

from agentd.maths import hop_table
from agentd.maths.hop_table import HopTable, PathSet
from agentd.model.edges import EdgeKind
from agentd.model.view import View
from agentd.network.lab import Lab
from agentd.sim.run import simulate
from tests.plugins.views import ask, build, cases, chain, every_path, hops, link, nodes_of, query, width
from tests.protocol.bench import links
from tests.support import MBPS

HALF = {"discount": [0.5, 1]}
"""The paper's θ = 0.5."""
WORKED = [(4, [0.130435, 0.434783, 0.434783]), (1, [0.181818, 0.327273, 0.490909])]


def disjoint(*widths):
    """Paths of 2, 3 and 4 hops."""
    paths = ("S A D", "S B C D", "S E F G D")
    return View.of(edge for path, mbps in zip(paths, widths, strict=True) for edge in chain(path, mbps))


def shares(view, mbps, draws=3000, **options):
    plugin = build("path", "randomized", **options)
    drawn = Counter(len(ask(plugin, view, query("S", "D", mbps))) for _ in range(draws))
    return [drawn[length] / draws for length in (2, 3, 4)]


@pytest.mark.parametrize(("mbps", "chances"), WORKED)
def test_the_worked_chances(mbps, chances):
    view = disjoint(3, 6, 10)
    weights = build("path", "randomized", **HALF).weights(HopTable(view, "S").sets({"D"}), mbps * MBPS)
    assert [weight / sum(weights) for weight in weights] == pytest.approx(chances, abs=5e-7)
    assert shares(view, mbps, **HALF) == pytest.approx(chances, abs=0.03)


@pytest.mark.parametrize(
    ("setting", "mbps", "discount"),
    [("conservative", 0, 0.7), ("conservative", 5, 0.3), ("aggressive", 2.5, 0.75), ("aggressive", 50, 0.6)],
)
def test_the_discount_falls_with_the_request(setting, mbps, discount):
    sets = [PathSet(2, 100 * MBPS), PathSet(3, 100 * MBPS)]
    usual, longer = build("path", "randomized", setting=setting).weights(sets, mbps * MBPS)
    assert longer / usual == pytest.approx(discount)


def test_with_no_discount_left_it_is_widest_shortest():
    assert shares(disjoint(3, 6, 10), 4, draws=50, discount=[0, 0]) == [0, 1, 0]


def test_longer_paths_of_equal_width_are_an_option_and_narrower_ones_never_count():
    assert shares(disjoint(6, 6, 6), 5, **HALF) == pytest.approx([4 / 7, 2 / 7, 1 / 7], abs=0.03)
    assert shares(disjoint(6, 5, 6), 5, **HALF) == pytest.approx([4 / 5, 0, 1 / 5], abs=0.03)
    assert shares(disjoint(6, 6, 6), 5, draws=100, equal_width=False) == [1, 0, 0]


def test_max_hops_limits_only_the_paths_of_equal_width():
    assert shares(disjoint(6, 6, 6), 1, draws=100, max_hops=3)[2] == 0
    assert all(shares(disjoint(6, 7, 8), 1, draws=100, max_hops=1))


def test_when_nothing_looks_wide_enough():
    view = disjoint(1, 2, 4)
    assert ask(build("path", "randomized"), view, query("S", "D", 5)) is None
    expected = [0.25 / 5.25, 1 / 5.25, 4 / 5.25]
    assert shares(view, 5, if_none_fits="widest", **HALF) == pytest.approx(expected, abs=0.03)
    hopeful = build("path", "randomized", if_none_fits="widest")
    assert {nodes_of(ask(hopeful, view, query("S", "D", 5, bounds=(2,)))) for _ in range(20)} == {"S A D"}
    assert nodes_of(ask(hopeful, disjoint(0, 0, 0), query("S", "D"))) == "S A D"


def test_a_discount_must_rise():
    with pytest.raises(ValidationError, match="lower value first"):
        build("path", "randomized", discount=[0.9, 0.6])


def test_it_draws_the_lengths_and_widths_that_brute_force_finds():
    def enters_no_group_twice(path):
        groups = [edge.id.label for edge in path if edge.id.kind is not EdgeKind.LINK]
        return len(groups) == len(set(groups))

    equal = 0
    for _, view, asked in cases(90):
        asked = asked._replace(avoid=frozenset(), bandwidth=0)
        paths, expected, widest = every_path(view, asked), set(), -1
        for length in sorted({hops(path) for path in paths}):
            same = [path for path in paths if hops(path) == length]
            if max(map(width, same)) > widest:
                widest = max(map(width, same))
                expected.add((length, widest))
            elif any(width(path) == widest for path in filter(enters_no_group_twice, same)):
                expected.add((length, widest))
                equal += 1
        if widest > 0:
            plugin = build("path", "randomized", discount=[1, 1])
            routes = [ask(plugin, view, asked._replace(bandwidth=1)) for _ in range(120)]
            assert {(hops(route), width(route)) for route in routes} == {pair for pair in expected if pair[1]}
    assert equal > 20


def test_its_work_is_bounded_on_a_large_grid(monkeypatch):
    # A grid has no path of odd excess, and very many ways to fail to find one.
    grid = nx.grid_2d_graph(22, 23).to_directed()
    view = View.of(link(str(tail), str(head)) for tail, head in grid.edges)
    tried = []
    monkeypatch.setattr(hop_table, "_enters", lambda edge, real=hop_table._enters: tried.append(edge) or real(edge))
    plugin = build("path", "randomized", setting="aggressive")
    lengths = {len(ask(plugin, view, query("(9, 9)", "(11, 11)"))) for _ in range(100)}
    assert lengths == set(range(4, 17, 2))
    assert len(tried) < 3 * 12 * hop_table.MAX_TRIES
    assert len(ask(plugin, view, query("(9, 9)", "(21, 22)"))) > plugin.options.max_hops
    assert plugin.computations == 1


def test_it_relieves_a_hot_spot_with_disjoint_paths_under_a_long_hold_down():
    # The source is a link away from the fork, since at the fork it would see the true load for itself.
    paths = links("H-S 1Gbps, S-A, A-D, S-B, B-C, C-D, S-E, E-F, F-G, G-D")
    sizes, others = {"holding": "3m", "bandwidth": ["64kbps", "5Mbps"]}, list("SABCDEFG")
    flows = [{"from": "H", "to": "D", "rate": "0.42/s"}, {"from": others, "to": others, "rate": "0.35/s"}]
    trigger = {"use": "exponential_class", "size": "10Mbps", "hold_down": "600s"}

    def accepted(path):
        lab = {
            "topology": {"links": paths},
            "plugins": {"admission": "trunk_reservation", "trigger": trigger, "path": path},
            "signalling": {"max_crankbacks": 0},
            "traffic": {"calls": 3000, "warmup": 500, "flows": [flow | sizes for flow in flows]},
        }
        return simulate(Lab(lab, seed=1))["bandwidth_acceptance"]

    assert accepted("randomized") > accepted("widest_shortest")
