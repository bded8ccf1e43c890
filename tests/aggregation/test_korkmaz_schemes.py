"""A group with four ports, under the conventional and the source-oriented schemes."""

from itertools import permutations
from statistics import mean

import pytest

from agentd.plugin import DELAY, View
from tests.aggregation.groups import link, read, summary, told

UNIT = 10**7
"""Values are integers, so they are scaled to keep six decimals of a mean."""
PORTS = ["1", "2", "3", "4"]
LINKS = {
    "12": (2, 10),
    "21": (3, 8),
    "23": (4, 6),
    "32": (4, 7),
    "34": (1, 9),
    "43": (2, 5),
    "41": (7, 4),
    "14": (9, 3),
}
MESH_DELAY = [[2, 6, 7], [3, 4, 5], [7, 4, 1], [7, 6, 2]]
MESH_BANDWIDTH = [[10, 6, 6], [8, 6, 6], [7, 7, 9], [5, 5, 5]]
STAR_DELAY = [[4.5, 4.5, 4.666667], [4.833333, 4, 4.166667], [4.833333, 4, 4.166667], [5.333333, 4.5, 4.5]]


def group_of(links):
    return View.of(link(*ends, width * UNIT, delay * UNIT) for ends, (delay, width) in links.items())


GROUP = group_of(LINKS)


def near(*rows):
    return pytest.approx([value for row in rows for value in row], abs=1e-6)


def delays(crossings):
    return [qos.metrics[DELAY] / UNIT for qos in crossings]


def bandwidths(crossings):
    return [qos.bandwidth / UNIT for qos in crossings]


def crossings(interior):
    return [qos for (qos,) in read(interior, PORTS).values()]


def test_full_mesh():
    mesh = told("full_mesh", GROUP, PORTS).values()
    assert delays(mesh) == near(*MESH_DELAY)
    assert bandwidths(mesh) == near(*MESH_BANDWIDTH)
    assert mean(delays(mesh)) == 4.5


def test_simple_node():
    table = told("simple_node", GROUP, PORTS).values()
    assert (delays(table), bandwidths(table)) == ([7] * 12, [5] * 12)


def test_star():
    table = told("star", GROUP, PORTS)
    assert delays(table.values()) == near(*STAR_DELAY)
    assert mean(delays(table.values())) == pytest.approx(4.5)
    assert bandwidths([table["1", "3"]]) == near([5.666667])


def test_spokes_are_half_the_printed_delays_and_the_whole_bandwidths():
    _, inward, outward = zip(*summary("star", GROUP, PORTS).spokes, strict=True)
    printed_in, printed_out = ([2 * delay for delay in delays(spokes)] for spokes in (inward, outward))
    assert printed_in == near([5, 4, 4, 5])
    assert printed_out == near([5.666667, 4, 4, 4.333333])
    assert mean(printed_in[i] + printed_out[j] for i, j in permutations(range(4), 2)) == pytest.approx(9)
    assert bandwidths(inward) == near([7.333333, 6.666667, 7.666667, 5])
    assert bandwidths(outward) == near([6.666667, 7.333333, 5.666667, 7])


def test_each_quasi_star_is_a_row_of_the_mesh():
    variants = summary("quasi_stars", GROUP, PORTS)
    assert variants.keep is None
    for port, expected in zip(PORTS, MESH_DELAY, strict=True):
        entries, _, row = zip(*variants.interiors[port].bypasses, strict=True)
        assert (set(entries), delays(row)) == ({port}, expected)
    assert summary("quasi_stars", GROUP, PORTS, keep="2").keep == 2


def test_a_quasi_star_changes_only_with_its_own_row():
    before = summary("quasi_stars", GROUP, PORTS).interiors
    after = summary("quasi_stars", group_of(LINKS | {"43": (9, 1)}), PORTS).interiors
    assert [port for port in PORTS if before[port] != after[port]] == ["4"]


def test_source_simple_node_says_one_thing_of_every_pair():
    variants = summary("source_simple_node", GROUP, PORTS)
    assert variants.keep == 1
    for port, delay, bandwidth in zip(PORTS, [7, 5, 7, 7], [6, 6, 7, 5], strict=True):
        table = crossings(variants.interiors[port])
        assert (delays(table), bandwidths(table)) == ([delay] * 12, [bandwidth] * 12)


def test_source_star_is_one_row_of_the_mesh_and_the_rest_of_the_star():
    variants = summary("source_star", GROUP, PORTS)
    assert variants.keep == 1
    for index, port in enumerate(PORTS):
        rows = [*STAR_DELAY[:index], MESH_DELAY[index], *STAR_DELAY[index + 1 :]]
        assert delays(crossings(variants.interiors[port])) == near(*rows)


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("full_mesh", 12),
        ("simple_node", 1),
        ("source_simple_node", 1),
        ("star", 8),
        ("quasi_stars", 3),
        ("source_star", 11),
    ],
)
def test_values_for_each_parameter(name, values):
    answer = summary(name, GROUP, PORTS)
    interior = answer.interiors["1"] if hasattr(answer, "interiors") else answer
    # The paper counts the default only where there is nothing else.
    assert (2 * len(interior.spokes) + len(interior.bypasses) or 1) == values
