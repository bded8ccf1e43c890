"""The paper's four paths from A to C (Fig. 6), as (bandwidth, delay)."""

import pytest

from agentd.model.qos import Stretch, bounds_of
from agentd.model.stretch import excess_stretch, excluded, stretch_factor
from agentd.model.view import edges_fit
from agentd.plugin import DELAY, Qos, StretchRule, View
from tests.aggregation.groups import all_paths, both_ways, link, read, summary

GROUP = both_ways({"AB": (8, 3), "BC": (9, 4), "AC": (6, 3), "AD": (5, 1), "DC": (3, 1), "DE": (6, 2), "EC": (7, 3)})
REQUESTS = [(8, 2), (7, 3), (7, 4), (6, 3), (3, 2), (8, 7), (3, 7)]
K = 2


def point(qos):
    return qos.bandwidth, qos.metrics[DELAY]


def logical_links(group=GROUP, **options):
    """From A to C, as edges of a receiver's view."""
    interior = summary("full_mesh", group, ["A", "C"], **options)
    rule = interior.stretch_rule
    return [
        link("A", "C", *point(qos))._replace(stretch=rule and Stretch(qos.stretch, rule))
        for qos in read(interior, ["A", "C"])["A", "C"]
    ]


def accepts(route, bandwidth, delay):
    return all(edge.bandwidth >= bandwidth for edge in route) and edges_fit(route, bandwidth, bounds_of(delay))


def test_stretch_factors_of_the_four_paths():
    best = Qos(8, 8, (2, 0, 1, 1))
    factors = {point(path): stretch_factor(path, best, (1, 1, 0, 0, 0)) for path in all_paths(GROUP, "A", "C")}
    assert factors == pytest.approx({(8, 7): 4.5, (6, 3): 2.833333, (3, 2): 3.666667, (5, 6): 4.6}, abs=1e-6)


def test_truly_feasible_requests():
    paths = [point(path) for path in all_paths(GROUP, "A", "C")]
    feasible = [any(width >= need and delay <= bound for width, delay in paths) for need, bound in REQUESTS]
    assert feasible == [False, False, False, True, True, True, True]


@pytest.mark.parametrize(
    ("options", "advertised", "answers"),
    [
        ({"weights": "sppa", "by": "bandwidth"}, [(8, 7)], "nnnnnyy"),
        ({"weights": "sppa", "by": "delay"}, [(3, 2)], "nnnnyny"),
        ({"weights": "mppbca"}, [(8, 2)], "yyyyyyy"),
        ({}, [(8, 2)], "yyyyyyy"),
        ({"weights": "mppwca"}, [(3, 7)], "nnnnnny"),
        ({"weights": "cspa"}, [(6, 3)], "nnnynny"),
        ({"weights": "modified_mppbca"}, [(8, 2)], "nnyyyyy"),
        ({"weights": "modified_mppbca", "conservative": True}, [(8, 2)], "nnyyyyy"),
        ({"weights": "staircase"}, [(8, 7), (6, 3), (3, 2)], "nnnyyyy"),
    ],
)
def test_what_each_approach_advertises_and_accepts(options, advertised, answers):
    edges = logical_links(**options)
    assert [point(edge) for edge in edges] == advertised
    accepted = [any(accepts([edge], *request) for edge in edges) for request in REQUESTS]
    assert accepted == [answer == "y" for answer in answers]


def test_the_advertised_stretch_factor():
    (edge,) = logical_links(weights="modified_mppbca")
    assert edge.stretch == (pytest.approx(2.833333, abs=1e-6), StretchRule((1, 1, 0, 0, 0)))


@pytest.mark.parametrize(
    ("bandwidth", "delay", "path", "factor"),
    [(0.9, 0.1, (8, 7), 1.25), (0.5, 0.5, (6, 3), 1.416667), (0.1, 0.9, (3, 2), 1.166667)],
)
def test_weighted_cspa(bandwidth, delay, path, factor):
    alpha = {"bandwidth": bandwidth, "delay": delay}
    assert [point(edge) for edge in logical_links(weights="cspa", alpha=alpha)] == [path]
    # The paper's α add up to 1, and the advertised weights to K.
    (edge,) = logical_links(weights="modified_mppbca", alpha=alpha)
    assert edge.stretch.factor / K == pytest.approx(factor, abs=1e-6)


@pytest.mark.parametrize(("conservative", "estimate"), [(False, 2.277778), (True, 2.833333)])
def test_a_logical_link_then_a_physical_one(conservative, estimate):
    route = [*logical_links(weights="modified_mppbca", conservative=conservative), link("C", "F", 10, 4)]
    rule = route[0].stretch.rule
    assert (min(edge.bandwidth for edge in route), sum(edge.metrics[DELAY] for edge in route)) == (8, 6)
    assert [excluded(route, rule, 0), excluded(route, rule, 1)] == pytest.approx([4.363636, 7.666667], abs=1e-6)
    assert K + excess_stretch(route, rule) == pytest.approx(estimate, abs=1e-6)
    assert accepts(route, 8, 8) is not conservative


def test_the_aggressive_estimate_can_refuse_a_feasible_request():
    def parallel(*paths):
        return View.of(link(*ends, *path) for path in paths for ends in ("AC", "CA"))

    groups = [parallel((10, 2), (5, 1)), parallel((100, 20), (50, 10))]
    route = [edge for group in groups for edge in logical_links(group, weights="modified_mppbca")]
    assert [edge.stretch.factor for edge in route] == [3, 3]
    assert K + excess_stretch(route, route[0].stretch.rule) == pytest.approx(3)
    total, request = Qos(10, 10, (sum(edge.metrics[DELAY] for edge in route),)), Qos(10, 10, (12,))
    assert stretch_factor(request, total, (1, 1)) == pytest.approx(2.090909, abs=1e-6)
    assert accepts([link("A", "C", 10, 2), link("C", "E", 50, 10)], 10, 12)
    assert not accepts(route, 10, 12)
