"""Decoders read what peers send."""

from contextlib import suppress
from itertools import permutations
from random import Random

import pytest

from agentd.plugin import Qos, answers
from agentd_plugins.aggregation import encoding
from agentd_plugins.aggregation.encoding import Header, write
from tests.aggregation.groups import ENCODED, REGISTRY, random_group, scheme, summary

GROUP, PORTS = random_group(0, nodes=8, ports=5, most=1000)
BANDWIDTH_ONLY = Header(7, [0])


def decode(name, data, ports=PORTS):
    return answers.decode(REGISTRY.find("aggregation", name), data, ports)


@pytest.mark.parametrize("name", ENCODED)
def test_data_cut_short_or_too_long_is_refused(name):
    data = summary(name, GROUP, PORTS).data
    assert decode(name, data)
    for bad in [data + b"\0", *(data[:length] for length in range(len(data)))]:
        with pytest.raises(ValueError, match=r"too soon|left over"):
            decode(name, bad)


@pytest.mark.parametrize("name", ENCODED)
def test_data_for_other_ports_is_refused(name):
    data = summary(name, GROUP, PORTS).data
    for ports in ([], PORTS[:1], PORTS[:-1], [*PORTS, "G.99"]):
        with pytest.raises(ValueError):
            decode(name, data, ports)


@pytest.mark.parametrize("name", ENCODED)
def test_damaged_or_random_bytes_give_a_whole_table_or_a_value_error(name):
    random = Random(name)
    good = summary(name, GROUP, PORTS, weights="modified_mppbca").data
    tables = []
    for _ in range(500):
        damaged = bytearray(good)
        damaged[random.randrange(len(good))] = random.randrange(random.choice([8, 256]))
        for data in (bytes(damaged), random.randbytes(random.randrange(60))):
            with suppress(ValueError):
                tables.append(REGISTRY.find("aggregation", name).decode(data, PORTS))
    assert 0 < len(tables) < 500
    assert all(set(table) == set(permutations(PORTS, 2)) for table in tables)


@pytest.mark.parametrize(
    ("name", "header", "body", "complaint"),
    [
        ("spanning_tree", BANDWIDTH_ONLY, [0, 1, 5, 1, 0, 5], "do not join"),
        ("spanning_tree", BANDWIDTH_ONLY, [0, 1, 5, 1, 3, 5], "the most is 2"),
        ("merged_star", BANDWIDTH_ONLY, [5, 1, 5, 2], "do not join"),
        ("merged_star", BANDWIDTH_ONLY, [5, 0, 5, 1], "do not join"),
        ("merged_star", BANDWIDTH_ONLY, [10**18 + 1, 2, 5, 1], "the most is"),
        ("merged_star", BANDWIDTH_ONLY, [2**700, 2, 5, 1], "too long"),
        ("merged_star", Header(10**9, [0]), [5, 2, 5, 1], "cannot decode"),
        ("merged_star", Header(2, [0]), [5, 2, 5, 1], "cannot decode"),
        ("merged_star", Header(7, []), [], "one or more"),
        ("merged_star", Header(7, [1, 1]), [], "rising order"),
        ("merged_star", Header(7, [7]), [], "the most is 6"),
        ("spanner", BANDWIDTH_ONLY, [2, 0, 1, 5, 1, 2, 5], "do not join"),
        ("spanner", BANDWIDTH_ONLY, [1, 1, 1, 5], "to itself"),
        ("spanner", BANDWIDTH_ONLY, [10**9], "the most is"),
        ("spanner", Header(1000, [0]), [1000], "cannot decode"),
    ],
)
def test_what_is_wrong_is_named(name, header, body, complaint):
    with pytest.raises(ValueError, match=complaint):
        decode(name, write(header, body), ["A", "B", "C"])


def test_a_small_star_cannot_ask_for_a_huge_table():
    ports = [str(number) for number in range(5000)]
    data = write(BANDWIDTH_ONLY, [number for _ in ports[1:] for number in (5, len(ports) - 1)])
    with pytest.raises(ValueError, match="cannot decode"):
        decode("merged_star", data, ports)


@pytest.mark.parametrize("name", ENCODED)
def test_a_leader_writes_a_simple_node_rather_than_what_no_peer_would_decode(name, monkeypatch):
    monkeypatch.setattr(encoding, "MAX_EFFORT", 100)
    assert summary(name, GROUP, PORTS) == summary("simple_node", GROUP, PORTS)


@pytest.mark.parametrize("name", ENCODED)
def test_sums_of_the_largest_values_stay_legal(name):
    mesh = {pair: [Qos(10**18, 10**18, (10**18,) * 4, 1e300)] for pair in permutations(PORTS, 2)}
    interior = scheme(name).compact(mesh, PORTS)
    assert {qos.metrics for (qos,) in decode(name, interior.data).values()} == {(10**18,) * 4}
