"""The receiver's test of a request against stretch factors."""

import pytest

from agentd.model.qos import UNLIMITED, Stretch, StretchRule, bounds_of
from agentd.model.stretch import admits
from tests.aggregation.groups import all_paths, link, random_group, read, summary

PLAIN = StretchRule((1, 1, 0, 0, 0))
WITH_COST = StretchRule((1, 1, 0, 1, 0))


def crossing(factor, rule=PLAIN, bandwidth=10, delay=10):
    return link("A", "B", bandwidth, delay)._replace(stretch=Stretch(factor, rule))


def test_physical_links_alone_are_never_refused():
    assert admits([], 5, bounds_of(0))
    assert admits([link("A", "B", 1, 10)], 5, bounds_of(10))


def test_a_request_that_leaves_a_weighted_parameter_open_is_never_refused():
    route = [crossing(1000, WITH_COST)]
    assert not admits(route, 10, bounds_of(delay=10, cost=1))
    assert admits(route, 10, bounds_of(delay=10))
    assert admits(route, 10, (10,))
    assert admits(route, 10, bounds_of(cost=1))
    assert admits(route, 0, bounds_of(delay=10, cost=1))
    assert admits(route, 10, ())


@pytest.mark.parametrize("bandwidth", [0, 5])
def test_too_little_advertised_bandwidth_alone_refuses_nothing(bandwidth):
    assert admits([crossing(2, bandwidth=bandwidth)], 10, bounds_of(10))
    assert admits([crossing(3, bandwidth=bandwidth)], 10, bounds_of(20))


def test_free_steps_change_nothing():
    free = link("B", "C", UNLIMITED, 0)
    assert admits([free, crossing(3), free], 10, bounds_of(20))
    assert not admits([free, crossing(3), free], 10, bounds_of(19))


def test_each_rule_of_a_mixed_route_must_pass():
    careful = PLAIN._replace(conservative=True)
    for route in ([crossing(3), crossing(4, careful)], [crossing(4, careful), crossing(3)]):
        assert admits(route, 10, bounds_of(60))
        assert not admits(route, 10, bounds_of(59))
    route = [crossing(3), crossing(1000, WITH_COST)]
    assert admits(route, 10, bounds_of(30))
    assert not admits(route, 10, bounds_of(29))


@pytest.mark.parametrize("conservative", [False, True])
@pytest.mark.parametrize("weight", [5e-324, 1, 1e308])
def test_any_finite_values_from_a_peer_are_survived(weight, conservative):
    rule = StretchRule((weight, weight, 0, 0, 0), conservative)
    for factor in (0, 1, 3, 1e308):
        for bandwidth, delay in ((0, 0), (0, 5), (5, 0), (UNLIMITED, UNLIMITED)):
            route = [crossing(factor, rule, bandwidth, delay)] * 2
            refused = not admits(route, 5, bounds_of(2 * delay))
            assert not refused or factor > sum(rule.weights)


@pytest.mark.parametrize("conservative", [False, True])
@pytest.mark.parametrize("alpha", [{"bandwidth": 1, "delay": 1}, {"bandwidth": 7, "delay": 2, "jitter": 1}])
def test_one_crossing_never_refuses_what_a_real_path_offers(alpha, conservative):
    refused = 0
    for seed in range(20):
        group, ports = random_group(seed, least=seed % 2, subgroup=seed % 4 > 1)
        interior = summary("full_mesh", group, ports, weights="modified_mppbca", alpha=alpha, conservative=conservative)
        for pair, (qos,) in read(interior, ports).items():
            route = [
                link(*pair, qos.bandwidth, *qos.metrics[:3])._replace(
                    stretch=Stretch(qos.stretch, interior.stretch_rule)
                )
            ]
            assert all(admits(route, path.bandwidth, path.metrics[:3]) for path in all_paths(group, *pair))
            refused += not admits(route, qos.bandwidth, qos.metrics[:3])
    assert refused
