"""What a well-formed file means, however it was saved, and the limits on one."""

from pathlib import Path

import pytest

from agentd.config.reading import MAX_FILE_BYTES
from agentd.model import units
from agentd.network.building import topology as building
from agentd.network.lab import Lab
from tests.files.labs import FULL, LINE, generated, read, refusal

NAMES = ["1.10", "1.1", "NO", "010", "10", "1e3", "null", "true", "0x1F", "2024-13-01"]


def test_names_stay_text(tmp_path):
    links = "".join(f"    - endpoints: [hub, {name}]\n" for name in NAMES)
    lab = read(tmp_path, f"topology:\n  links:\n{links}nodes:\n  1.10: {{priority: 5}}\n", "nodes[010].priority=7")
    assert set(lab.topology.nodes) == {"hub", *NAMES}
    assert {node: priority for node, priority in lab.priorities.items() if priority} == {"1.10": 5, "010": 7}


@pytest.mark.parametrize(
    "saved",
    [
        FULL.replace("\n", "\r\n").encode("utf-8-sig"),
        FULL.encode("utf-16"),
        f"# Zürich\n{FULL}".encode("cp1252"),
        FULL.replace(" ", "\N{NO-BREAK SPACE}").encode(),
        f"---\n{FULL}...\n".encode(),
    ],
    ids=["windows", "utf-16", "latin", "web page", "markers"],
)
def test_a_file_means_the_same_however_it_is_saved(tmp_path, saved):
    assert read(tmp_path, saved).file == read(tmp_path, FULL).file


@pytest.mark.parametrize("nothing", ["", "~", "null"])
def test_an_empty_section_is_as_good_as_none(tmp_path, nothing):
    sections = "".join(f"{key}: {nothing}\n" for key in ("name", "traffic", "events", "nodes", "timers"))
    assert read(tmp_path, f"{LINE}{sections}plugins:\n  path: {nothing}\n").file == read(tmp_path, LINE).file


def test_anchors_and_merges(tmp_path):
    text = "topology:\n  links:\n  - &a {endpoints: [A, B], cost: 4, delay: 2ms}\n  - {<<: *a, cost: 5}\n"
    links = read(tmp_path, text, "topology.links[0].endpoints[1]=C").topology.links
    assert [(link.ends, link.forward.metrics) for link in links] == [
        (("A", "C"), (2000, 0, 4, 1)),
        (("A", "B"), (2000, 0, 5, 1)),
    ]


def test_the_nearest_setting_wins_and_options_join(tmp_path):
    nodes = "nodes={B.1: {plugins: {trigger: {change: 0.1}}}, B: {priority: 2, plugins: {trigger: {hold_down: 1s}}}}"
    lab = read(tmp_path, FULL, nodes)
    options = {node: selection.choices["trigger"].options for node, selection in lab.selections.items()}
    assert [(options[node].change, options[node].hold_down) for node in ("A.1", "B.1", "B.2")] == [
        (0.5, 5_000_000),
        (0.1, 1_000_000),
        (0.5, 1_000_000),
    ]
    assert lab.priorities == {"A.1": 0, "A.2": 0, "B.1": 2, "B.2": 2}


@pytest.mark.parametrize(
    ("parse", "text", "value"),
    [
        (units.parse_bandwidth, "64kbps", 64_000),
        (units.parse_bandwidth, "1.5 Gbit/s", 1_500_000_000),
        (units.parse_bandwidth, "100mbps", 100_000_000),
        (units.parse_bandwidth, "0.1M", 100_000),
        (units.parse_duration, "1.001ms", 1001),
        (units.parse_duration, "30m", 1_800_000_000),
        (units.parse_duration, "7µs", 7),
        (units.parse_duration, "0", 0),
        (units.parse_rate, "30/m", 0.5),
    ],
)
def test_units(parse, text, value):
    assert parse(text) == value


@pytest.mark.parametrize("amount", [1, 999, 1_000_001, 60_000_000, 123_456_789_012, units.MAX_DURATION])
def test_quantities_are_written_exactly(amount):
    assert units.parse_bandwidth(units.format_bandwidth(amount)) == amount
    assert units.parse_duration(units.format_duration(amount)) == amount


BOMB = "a0: &a0 [x, x, x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(20))


@pytest.mark.parametrize(
    ("make", "limit"),
    [
        (lambda: "#" * (MAX_FILE_BYTES + 1), "limit of 16 MiB"),
        (lambda: "a: " + "[" * 40 + "]" * 40, "limit of 32 levels"),
        (lambda: "a: " + "[" * 100_000, "limit of 32 levels"),
        (lambda: BOMB, "limit of 2,000,000 values"),
        (lambda: "a: [" + "b," * 3_000_000 + "]", "limit of 2,000,000 values"),
        (lambda: "a: &a [*a]", "no finished anchor"),
    ],
)
def test_limits_of_a_file(tmp_path, make, limit):
    assert limit in refusal(read, tmp_path, make())


def test_the_node_limit_holds_for_written_links(tmp_path, monkeypatch):
    monkeypatch.setattr(building, "MAX_NODES", 2)
    assert "3 nodes are more than the limit of 2" in refusal(read, tmp_path, LINE)


@pytest.mark.parametrize(
    ("generate", "limit"),
    [
        ({"use": "grid", "rows": 50_000, "columns": 50_000}, "2,500,000,000 nodes"),
        ({"use": "disjoint_paths", "hops": [50_000] * 1000}, "49,999,002 nodes"),
        ({"use": "waxman", "children": [1000] * 4}, "1,000,000,000,000 nodes"),
        ({"use": "waxman", "children": [10, 1000], "links": [9, 100_000]}, "1,000,009 links"),
    ],
)
def test_a_network_past_the_limits_is_never_generated(generate, limit):
    assert f"{limit} are more than the limit" in refusal(generated, generate)


def test_a_mapping_is_read_like_a_file():
    assert "5 has no unit" in refusal(Lab, {"topology": {"links": [{"endpoints": ["AB"], "delay": 5}]}})
    circular = {}
    circular["topology"] = circular
    assert "limit of 32 levels" in refusal(Lab, circular)


def test_only_warnings_for_a_disconnected_network_and_a_split_group():
    lab = Lab({"topology": {"links": [{"endpoints": ends.split()} for ends in ("A.1 X", "X A.2", "Y Z")]}})
    pieces, split = lab.warnings()
    assert "in 2 pieces" in pieces and "group A is not connected" in split
    assert Lab(Path(__file__).parents[2] / "agentd/network/demo.yaml").warnings() == []
