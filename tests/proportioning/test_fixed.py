from collections import Counter

import pytest

from agentd import api
from agentd.network.lab import Lab
from tests.proportioning.labs import disjoint, lab
from tests.protocol.bench import Bench

SQUARE = "A-B, B-D, A-C, C-D, B-C"


def fixed(*routes):
    return {"use": "fixed", "routes": [{"path": path.split(), "share": share} for path, share in routes]}


def dealt(bench, source, destination, calls=10):
    return Counter(" ".join(bench.probe(source, destination).path) for _ in range(calls))


def test_calls_follow_the_shares_and_other_pairs_share_equally():
    bench = Bench(SQUARE, plugins={"proportioning": fixed(("A B D", 7), ("A B C D", 3), ("A C D", 0))})
    assert dealt(bench, "A", "D") == {"A B D": 7, "A B C D": 3}
    assert dealt(bench, "D", "A") == {"D B A": 5, "D C A": 5}


def test_a_broken_route_gives_its_share_away_until_it_is_mended():
    bench = Bench(SQUARE, plugins={"proportioning": fixed(("A B D", 0.8), ("A B C D", 0.2))})
    for link, up, expected in [
        ("BD", False, {"A B C D": 10}),
        ("BC", False, {"A C D": 10}),
        ("BD", True, {"A B D": 10}),
    ]:
        bench.set_link(*link, up)
        bench.settle()
        assert dealt(bench, "A", "D") == expected


@pytest.mark.parametrize("destination", ["C.2", "C.2 C.3", "C.2 C.3 T"])
def test_in_a_hierarchy_a_path_fixes_the_ports_of_foreign_groups(destination):
    topology = (
        "A.1-A.2, A.2-B.1, A.1-B.3, B.1-B.2, B.2-B.3, B.1-B.4, B.4-B.5, B.5-B.3, B.3-C.1, C.1-C.2, C.2-C.3, C.3-T"
    )
    routes = [(f"A.1 A.2 B.1 B.4 B.5 B.3 C.1 {destination}", 0.6), (f"A.1 B.3 C.1 {destination}", 0.4)]
    bench = Bench(topology, plugins={"proportioning": fixed(*routes)})
    assert dealt(bench, "A.1", destination.split()[-1]) == {
        f"A.1 A.2 B.1 B.2 B.3 C.1 {destination}": 6,
        f"A.1 B.3 C.1 {destination}": 4,
    }


def test_a_path_back_into_the_sources_group_is_left_out():
    bench = Bench("A.1-A.2, A.1-X, X-A.2", plugins={"proportioning": fixed(("A.1 X A.2", 9), ("A.1 A.2", 1))})
    assert dealt(bench, "A.1", "A.2") == {"A.1 A.2": 10}


@pytest.mark.parametrize(
    ("route", "message"),
    [
        ("{path: [A, D]}", r"routes\[1\].path\[1\]: no link joins A and D; the neighbours of A are B"),
        ("{path: [A, b, D]}", r"routes\[1\].path\[1\]: there is no node 'b'; did you mean 'B'"),
        ("{path: [A, B], share: -0.1}", r"routes\[1\].share: "),
        ("{path: [A, B], share: .nan}", r"routes\[1\].share: "),
        ("{path: [A, B], share: 0}", r"routes\[1\].share: every share from A to B is 0"),
        ("{path: [A, B, A]}", r"routes\[1\].path\[2\]: the path comes back to A"),
        ("{path: [A]}", r"routes\[1\].path: "),
        ("{path: [A, B], links: [x]}", r"routes\[1\].links\[0\]: no link between A and B has the id 'x'"),
        ("{path: [A, B, D], links: [0]}", r"routes\[1\].links: give one link id for each"),
    ],
)
def test_a_bad_route_is_refused_with_its_place(tmp_path, route, message):
    file = tmp_path / "lab.yaml"
    file.write_text(
        "topology: {links: [{endpoints: [A, B]}, {endpoints: [B, D], up: false}]}\n"
        f"plugins:\n  proportioning:\n    use: fixed\n    routes:\n      - {{path: [A, B, D]}}\n      - {route}\n"
    )
    with pytest.raises(api.InputError, match=rf"lab.yaml:7: plugins.proportioning.{message}"):
        Lab(file)


@pytest.mark.parametrize(
    ("section", "place"),
    [
        ({"nodes": {"S": {"plugins": {"proportioning": fixed(("S D", 1))}}}}, r"nodes.S"),
        ({"events": [{"at": "1s", "plugins": {"proportioning": fixed(("S D", 1))}}]}, r"events\[0\]"),
    ],
)
def test_routes_are_checked_wherever_plugins_are_set(section, place):
    with pytest.raises(api.InputError, match=rf"{place}.plugins.proportioning.routes\[0\].path\[1\]: no link"):
        Lab(lab(disjoint(1), []) | section)
