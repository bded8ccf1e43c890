"""What a live run measures."""

import csv
import json

import pytest

from agentd import api
from tests.live.labs import ask, flow, write_lab
from tests.support import eventually, run_agentd

OFFER = ("id", "time", "holding", "from", "to", "bandwidth", "max_delay", "max_jitter", "max_cost")


def offered(path):
    with path.open() as file:
        return [[row[key] for key in OFFER] for row in csv.DictReader(file)]


def test_one_lab_blocks_alike_simulated_and_live(state, tmp_path):
    # Calls are all alike, long beside any pause of a busy machine, and have one route, so a late one does not snowball.
    calls = flow("any", "any", "40/s", {"use": "fixed", "mean": "5s"}, "250kbps")
    traffic = {"calls": 500, "warmup": 100, "flows": [calls]}
    lab = write_lab(tmp_path / "lab.yaml", ["A.1 A.2", "A.2 B.1"], traffic=traffic)
    simulated = ask("simulate", lab, "--seed", 3, "--calls", tmp_path / "simulated.csv")
    live = ask("lab", "run", lab, "--seed", 3, "--calls", tmp_path / "live.csv")
    assert len(offered(tmp_path / "live.csv")) == 500
    assert offered(tmp_path / "live.csv") == offered(tmp_path / "simulated.csv")
    assert 0.1 < simulated["blocking"] < 0.5
    assert live["blocking"] == pytest.approx(simulated["blocking"], abs=0.02)
    assert live.keys() == simulated.keys()
    assert live["leaked_bandwidth"] == 0


@pytest.mark.long
def test_events_happen_in_a_live_run(state, tmp_path):
    (tmp_path / "mine.py").write_text(
        "from agentd.plugin import Admission, hookimpl\n"
        "class Raises(Admission):\n"
        "    def admit(self, offer): raise RuntimeError\n"
        "@hookimpl\n"
        "def agentd_admission(): return {'raises': Raises}\n"
    )
    lab = write_lab(
        tmp_path / "lab.yaml",
        ["A C", "A B", "B C"],
        extra_plugins=["./mine.py"],
        traffic={"duration": "1s", "flows": [flow("A", "C", holding="1000h")]},
        events=[
            {"at": "1500ms", "plugins": {"admission": "raises"}, "nodes": ["A"]},
            {"at": "2500ms", "link_down": ["A", "C"]},
            {"at": "5s", "node_down": "B"},
        ],
    )
    done = run_agentd("lab", "run", lab, "--json", timeout=300)
    calls = json.loads(done.stdout)["calls"]
    assert calls["requested"] == calls["established"] == calls["rerouted"] == calls["dropped"] > 0
    assert json.loads(done.stdout)["leaked_bandwidth"] == 0
    assert "warning: the admission plugin 'raises' failed" in done.stderr
    assert "stopped answering" not in done.stderr


@pytest.mark.long
def test_three_levels_with_mixed_schemes_lose_a_leader_and_keep_routing(state, tmp_path):
    inside = ["A.a.1 A.a.2", "A.a.2 A.a.3", "A.a.1 A.a.3", "A.b.1 A.b.2", "B.a.1 B.a.2"]
    between = ["A.a.1 A.b.1", "A.a.2 A.b.2", "A.a.3 A.b.2", "A.a.1 B.a.1", "A.b.2 B.a.2", "B.a.2 C", "A.b.1 C"]
    nodes = {
        "A.a": {"plugins": {"aggregation": "merged_star"}},
        "A.b": {"plugins": {"aggregation": "source_star"}},
        "B": {"plugins": {"aggregation": "quasi_stars"}},
        "A.a.3": {"priority": 9},
    }
    lab = write_lab(tmp_path / "lab.yaml", inside + between, nodes=nodes)

    def leaders(status):
        return {group: agent["node"] for agent in status["agents"] for group in agent["leads"]}

    def unserved(status):
        running = [agent["node"] for agent in status["agents"] if agent["state"] == "up"]
        pairs = [(one, other) for one in running for other in running if one != other]
        return [pair for pair in pairs if not api.call_setup(*pair, "1Mbps", holding=0)["established"]]

    def known_to(node):
        held = [advert for advert in api.show("database", node) if not advert["withdrawn"]]
        return {(advert["kind"], advert["subject"], advert["writer"]) for advert in held}

    status = ask("lab", "up", lab)
    assert leaders(status) == {"A": "A.a.3", "A.a": "A.a.3", "A.b": "A.b.2", "B": "B.a.2", "B.a": "B.a.2"}
    assert unserved(status) == []
    assert known_to("C") == {("node", "C", "C"), ("summary", "A", "A.a.3"), ("variant", "B", "B.a.2")}
    assert {("summary", "A.a", "A.a.3"), ("variant", "A.b", "A.b.2")} <= known_to("A.b.1")
    table = run_agentd("show", "database", "A.b.1").stdout
    assert "group A.a, led by A.a.3" in table
    assert "across A.a.1 > A.a.2" in table
    kept = api.call_setup("A.a.1", "B.a.1", "1Mbps")

    status = api.lab_node(lab, "A.a.3", "down")
    assert leaders(status) == {"A": "A.b.2", "A.a": "A.a.2", "A.b": "A.b.2", "B": "B.a.2", "B.a": "B.a.2"}
    assert unserved(status) == []
    assert ("variant", "A", "A.b.2") in known_to("C")
    api.call_release("A.a.1", kept["id"])
    eventually(lambda: not any(link["reserved"] for link in api.show("links", "A.a.1")))
    api.lab_down(lab)
