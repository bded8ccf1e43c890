"""`lab apply` and detached loads, on a lab of processes."""

import os
import signal
from pathlib import Path

import psutil
import pytest

from agentd import api
from agentd.lab.running import RunningLab
from tests.live.labs import ask, flow, one_line, write_lab
from tests.support import MBPS, eventually, run_agentd

LINKS = ["A.1 A.2", "A.2 B.1", "A.1 B.1"]
MINE = """
from agentd.plugin import Admission, hookimpl

class Mine(Admission):
    def __init__(self, *arguments, **named):
        super().__init__(*arguments, **named)
        {starting}

    def admit(self, offer):
        return {answer}

@hookimpl
def agentd_admission():
    return {{"mine": Mine}}
"""


def in_force(kind):
    nodes = ("A.1", "A.2", "B.1")
    return [next(row["name"] for row in api.show("plugins", node) if row["kind"] == kind) for node in nodes]


def links(node):
    return {link["neighbor"]: (link["up"], link["capacity"]) for link in api.show("links", node)}


@pytest.fixture
def lab(state, tmp_path):
    lab = write_lab(tmp_path / "lab.yaml", LINKS, traffic={"calls": 10, "flows": [flow("A", "B")]})
    api.lab_up(lab, tls=True)
    api.call_setup("A.1", "B.1", "4Mbps", call_id="kept")
    yield lab
    api.lab_down(lab)


def test_swaps_under_a_detached_load_drop_no_call(lab):
    started = ask("lab", "load", lab, "--forever", "--detach")
    assert api.lab_status(lab)["load"] == started
    with pytest.raises(api.AgentdError, match="a load runs already"):
        api.lab_load_detach(lab)
    eventually(lambda: len(api.show("calls", "B.1")) > 5)
    sections = {"plugins": {"path": "static"}, "nodes": {"A": {"plugins": {"aggregation": "star"}}}}
    write_lab(lab, LINKS, **sections)
    assert ask("lab", "apply", lab)["changes"] == [
        {"what": "plugins.aggregation", "before": "full_mesh", "after": "star", "nodes": ["A.1", "A.2"]},
        {"what": "plugins.path", "before": "widest_shortest", "after": "static", "nodes": ["A.1", "A.2", "B.1"]},
    ]
    # No polling: it returns once they are in force.
    assert (in_force("path"), in_force("aggregation")) == (["static"] * 3, ["star", "star", "full_mesh"])
    assert api.lab_apply(lab)["changes"] == []
    api.lab_apply(lab, settings=["plugins.path=exact", "timers.dead=3m"])
    assert in_force("path") == ["exact"] * 3
    assert [change["what"] for change in api.lab_apply(lab)["changes"]] == ["plugins.path", "timers.dead"]

    result = ask("lab", "load", lab, "--stop")
    assert result["calls"]["established"] == result["calls"]["requested"] > 4
    assert (result["calls"]["dropped"], result["calls"]["rerouted"], result["leaked_bandwidth"]) == (0, 0, 0)
    assert [call["id"] for call in api.show("calls", "B.1")] == ["kept"]
    assert "no load was running" in one_line(run_agentd("lab", "load", lab, "--stop"), 0)

    os.kill(api.lab_load_detach(lab, forever=True)["pid"], signal.SIGKILL)
    assert "left no result" in eventually(lambda: api.lab_status(lab)["load_failure"])
    load = psutil.Process(api.lab_load_detach(lab, forever=True, calls=lab.with_name("calls.csv"))["pid"])
    api.lab_down(lab)
    assert lab.with_name("calls.csv").read_text().startswith("id,time")
    assert not load.is_running() or load.status() == psutil.STATUS_ZOMBIE


def test_giving_up_on_convergence_says_that_the_change_stays(lab, monkeypatch):
    # A `timeout` of 0 would also cut short the wait for the agents to reread their files, and undo the change.
    converge = RunningLab.converge
    with monkeypatch.context() as impatient:
        impatient.setattr(RunningLab, "converge", lambda running, timeout: converge(running, 0))
        with pytest.raises(api.AgentdError, match="have taken the change, but the lab has not converged in"):
            api.lab_apply(lab, settings=["plugins.trigger=never"])
    assert api.lab_apply(lab, settings=["plugins.trigger=never"])["changes"] == []


def test_a_load_says_when_its_calls_time_out(lab):
    api.lab_apply(lab, settings=["timers.setup_timeout=1us"])
    with pytest.warns(api.AgentdWarning) as caught:
        result = api.lab_load(lab, settings=["traffic.calls=30"])
    assert result["blocked_by"]["timeout"] > 20
    assert any("many set-ups time out" in str(warning.message) for warning in caught)


def test_links_come_go_and_change_and_a_cut_stays(lab):
    api.lab_link(lab, "A.1", "A.2", "down")
    api.lab_apply(lab, settings=["topology.defaults.capacity=20Mbps"])
    assert links("A.1") == {"A.2": (False, 20 * MBPS), "B.1": (True, 20 * MBPS)}
    api.lab_link(lab, "A.1", "A.2", "up")
    write_lab(lab, LINKS[:2])
    gone = [change["what"] for change in api.lab_apply(lab)["changes"] if change["after"] is None]
    assert gone == ["link A.1 > B.1", "link B.1 > A.1"]
    eventually(lambda: [call["path"] for call in api.show("calls", "A.1")] == [["A.1", "A.2", "B.1"]])
    api.lab_node(lab, "B.1", "down")
    write_lab(lab, LINKS, plugins={"path": "static"})
    api.lab_apply(lab)
    api.lab_node(lab, "B.1", "up")
    assert (links("B.1")["A.1"], in_force("path")) == ((True, 10 * MBPS), ["static"] * 3)


@pytest.mark.long
def test_what_cannot_be_applied_whole_changes_nothing(lab, tmp_path):
    def refused(status, words, links=LINKS, flags=(), **sections):
        write_lab(lab, links, plugins={"path": "static", **sections.pop("plugins", {})}, **sections)
        assert words in one_line(run_agentd("lab", "apply", lab, *flags), status)
        assert in_force("path") == ["widest_shortest"] * 3

    refused(2, "no trigger plugin is named 'nevr'", plugins={"trigger": "nevr"})
    refused(2, "adding the node B.2 needs a restart", [*LINKS, "B.1 B.2"])
    refused(1, "has 4Mbps reserved", flags=["--set", "topology.defaults.capacity=1Mbps"])
    mine = {"extra_plugins": ["./mine.py"], "plugins": {"admission": "mine"}}
    (tmp_path / "mine.py").write_text(MINE.format(starting="1 / 0", answer=True))
    refused(2, "ZeroDivisionError", **mine)
    # It starts here and in two of the agents, so only the third can tell.
    starting = "import sys; assert not any(word.endswith('B.1.yaml') for word in sys.argv)"
    (tmp_path / "mine.py").write_text(MINE.format(starting=starting, answer=True))
    refused(1, "B.1 refused the change", LINKS[:2], **mine)
    assert [(call["id"], call["path"]) for call in api.show("calls", "A.1")] == [("kept", ["A.1", "B.1"])]

    for answer in (True, False):
        (tmp_path / "mine.py").write_text(MINE.format(starting="", answer=answer))
        assert api.lab_apply(lab)["changes"][0]["what"] == "the code in extra_plugins"
        assert api.call_setup("A.1", "B.1", "1kbps")["established"] is answer


def test_a_loads_events_neither_undo_an_apply_nor_die_of_it(lab, tmp_path):
    events = [{"at": "0s", "link_down": ["A.1", "A.2"]}, {"at": "1ms", "plugins": {"path": "static"}}]
    write_lab(lab, LINKS, events=events, traffic={"flows": [flow("A", "B")]})

    def change_the_lab():
        write_lab(lab, LINKS[1:], plugins={"trigger": "never"})
        api.lab_apply(lab)

    def stop_once_swapped(_):
        if in_force("path") == ["static"] * 3:
            signal.raise_signal(signal.SIGINT)

    with pytest.warns(api.AgentdWarning, match="the event at 0s was skipped: the link between A.1 and A.2 has been"):
        api.lab_load(lab, forever=True, started=change_the_lab, progress=stop_once_swapped)
    assert in_force("trigger") == ["never"] * 3


def test_an_agent_that_was_edited_by_hand_is_brought_back(lab):
    agent = api.lab_status(lab)["agents"][0]
    Path(agent["config"]).write_text(Path(agent["config"]).read_text().replace("widest_shortest", "jaffe"))
    os.kill(agent["pid"], signal.SIGHUP)
    eventually(lambda: in_force("path")[0] == "jaffe")
    assert [change["nodes"] for change in api.lab_apply(lab)["changes"]] == [["A.1"]]
    assert in_force("path") == ["widest_shortest"] * 3


def test_what_only_containers_or_the_simulator_can_do_is_refused(lab):
    assert "--runtime docker" in one_line(run_agentd("lab", "exec", lab, "A.1", "--", "true"), 2)
    assert "between containers" in one_line(run_agentd("lab", "link", lab, "A.1", "A.2", "down", "--silent"), 2)
