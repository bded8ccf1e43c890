"""An exported lab is the same lab."""

import pytest
import yaml

from agentd import api
from agentd.network.lab import Lab
from tests.files.labs import FULL, LINE, write
from tests.files.test_plugin_loader import PLUGIN, USING
from tests.files.test_reading import NAMES

LABS = {
    "full": FULL,
    "odd names": LINE + "".join(f"    - endpoints: [Z, {name}]\n" for name in NAMES) + "  flat: true\nname: 1e3",
    "ids out of order": LINE + "    - {endpoints: [Z, W], id: 1}\n    - {endpoints: [Z, W], id: 0}\n",
    "empty entries": LINE + "nodes:\n  X:\ntimers:\ntraffic:\n  flows:\n",
    "flat hierarchy": "topology: {generate: waxman, flat: true, defaults: {capacity: [1Mbps, 9Mbps]}}",
    "short names": """
topology: {links: [{endpoints: [0, 1]}, {endpoints: [1, 2]}, {endpoints: [2, 3]}], groups: 2}
nodes: {0: {priority: 4}, B: {priority: 2}}
events: [{at: 1s, link_down: [0, 1, 0]}, {at: 2s, node_down: 2}]
traffic:
  flows:
  - {from: [0, B], except: 3, rate: 5/s, holding: 1s, bandwidth: 1Mbps}
  - {hot_spots: [[0, 3]], rate: 5/s, holding: 1s, bandwidth: 1Mbps}
""",
    "import": "topology: {import: sndlib/geant, groups: [2, 2], dimension: [30Mbps, 80Mbps]}",
}


def meaning(lab):
    plugins = {node: selection.written for node, selection in lab.selections.items()}
    configs = list(map(lab.router_config, lab.topology.nodes))
    return lab.name, lab.topology.links, configs, plugins, lab.traffic, lab.events


@pytest.mark.parametrize("name", LABS)
def test_a_round_trip_changes_nothing(tmp_path, name):
    source, once, twice = write(tmp_path, LABS[name]), tmp_path / "once.yaml", tmp_path / "twice.yaml"
    api.check(source, seed=5, export=once)
    assert meaning(Lab(once, seed=6)) == meaning(Lab(source, seed=5))
    api.check(once, export=twice)
    assert twice.read_text() == once.read_text()


def test_plugin_files_are_found_from_another_folder(tmp_path):
    write(tmp_path, PLUGIN, "mine.py")
    (tmp_path / "deep/er").mkdir(parents=True)
    (tmp_path / "link").symlink_to(tmp_path / "deep/er")
    api.check(write(tmp_path, USING), export=tmp_path / "link/lab.yaml")
    assert Lab(tmp_path / "link/lab.yaml").selections["X"].choices["admission"].name == "small"


def test_numbers_and_switches_are_written_bare_and_names_stay_text(tmp_path):
    (tmp_path / "lab.yaml").write_text(
        "topology: {links: [{endpoints: [1, 2]}]}\n"
        "plugins: {trigger: {change: 0.25}, crankback: {look_ahead: true}}\n"
        "traffic: {calls: 300, warmup: 010, flows: [{from: 1, to: 2, rate: 99/s, holding: 1s, bandwidth: 1Mbps}]}\n"
    )
    api.check(tmp_path / "lab.yaml", export=tmp_path / "out.yaml")
    written = yaml.safe_load((tmp_path / "out.yaml").read_text())
    assert written["plugins"] == {"trigger": {"change": 0.25}, "crankback": {"look_ahead": True}}
    traffic = written["traffic"]
    assert (traffic["calls"], traffic["warmup"], traffic["flows"][0]["from"]) == (300, "010", "1")
