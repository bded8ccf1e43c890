"""Simulated blocking on one link, against the closed forms."""

from math import factorial

import pytest

from agentd import api


def erlang_b(load, servers):
    return load**servers / factorial(servers) / sum(load**busy / factorial(busy) for busy in range(servers + 1))


def kaufman_roberts(capacity, loads, sizes):
    weights = [1.0]
    for busy in range(1, capacity + 1):
        classes = zip(loads, sizes, strict=True)
        weights.append(sum(load * size * weights[busy - size] for load, size in classes if size <= busy) / busy)
    return [sum(weights[capacity - size + 1 :]) / sum(weights) for size in sizes]


def one_link(capacity, loads, sizes, calls):
    flows = [
        {"from": "A", "to": "B", "rate": f"{load}/m", "holding": "1m", "bandwidth": f"{size}Mbps"}
        for load, size in zip(loads, sizes, strict=True)
    ]
    return api.simulate(
        {
            "topology": {"links": [{"endpoints": ["A", "B"], "capacity": f"{capacity}Mbps"}]},
            "plugins": {"trigger": "never"},
            "traffic": {"calls": calls, "warmup": 500, "flows": flows},
        }
    )


@pytest.mark.parametrize(("load", "servers", "known"), [(2, 2, 0.4), (10, 10, 0.2145823431), (15, 20, 0.04559321559)])
def test_erlang_b(load, servers, known):
    assert erlang_b(load, servers) == pytest.approx(known)
    result = one_link(servers, [load], [1], calls=20_000)
    assert result["blocking"] == pytest.approx(known, abs=0.01)
    assert result["links"][0]["utilisation"] == pytest.approx(load * (1 - known) / servers, abs=0.015)
    assert result["links"][0]["blocked"] == result["calls"]["blocked"]


@pytest.mark.parametrize(
    ("capacity", "loads", "sizes", "known"),
    [(4, [1, 1], [1, 2], [0.182481752, 0.386861314]), (10, [2, 1], [1, 3], [0.036885862, 0.153915975])],
)
def test_kaufman_roberts(capacity, loads, sizes, known):
    assert kaufman_roberts(capacity, loads, sizes) == pytest.approx(known)
    result = one_link(capacity, loads, sizes, calls=25_000)
    assert [flow["blocked"] / flow["requested"] for flow in result["flows"]] == pytest.approx(known, abs=0.012)
    offered = [load * size for load, size in zip(loads, sizes, strict=True)]
    accepted = sum(share * (1 - loss) for share, loss in zip(offered, known, strict=True)) / sum(offered)
    assert result["bandwidth_acceptance"] == pytest.approx(accepted, abs=0.012)
