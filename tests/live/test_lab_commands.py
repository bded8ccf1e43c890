"""A lasting lab, and the commands that act on it."""

import json
import os
import signal

import pytest

from agentd import api
from tests.live.labs import agents_under, ask, flow, one_line, write_lab
from tests.support import MBPS, eventually, run_agentd


def column(status, key):
    return [agent[key] for agent in status["agents"]]


def call_ids(node):
    return {call["id"] for call in api.show("calls", node)}


def test_up_status_link_node_and_down(state, tmp_path):
    lab = write_lab(tmp_path / "lab.yaml", ["A B", "B C", "A C"])
    assert "is not running; start it with" in one_line(run_agentd("lab", "status", lab), 1)
    status = ask("lab", "up", lab)
    assert (column(status, "node"), column(status, "links_up")) == (["A", "B", "C"], [2, 2, 2])
    assert ask("lab", "status", lab) == status

    # No polling: each command returns only once the lab has converged.
    assert column(ask("lab", "link", lab, "A", "C", "down"), "links_up") == [1, 2, 1]
    assert api.call_setup("A", "C", "1Mbps", holding=0)["path"] == ["A", "B", "C"]
    assert column(ask("lab", "node", lab, "B", "down"), "state") == ["up", "down", "up"]
    assert api.call_setup("A", "C", "1Mbps")["cause"] == "unreachable"
    assert "B is not running; start it with" in one_line(run_agentd("show", "links", "B"), 1)
    assert "will come up with B" in one_line(run_agentd("lab", "link", lab, "A", "B", "up"), 0)
    assert column(ask("lab", "node", lab, "B", "up"), "links_up") == [1, 2, 1]
    assert column(api.lab_link(lab, "C", "A", "up"), "links_up") == [2, 2, 2]
    assert api.call_setup("A", "C", "1Mbps")["path"] == ["A", "C"]

    with pytest.raises(api.InputError, match="has no node 'b'; did you mean 'B'"):
        api.lab_node(lab, "b", "down")
    with pytest.raises(api.InputError, match="up or down"):
        api.lab_link(lab, "A", "B", "sideways")

    lab.unlink()
    os.kill(column(status, "pid")[0], signal.SIGSTOP)
    assert one_line(run_agentd("lab", "down", lab), 0) == "stopped 3 agents"
    assert agents_under(state) == []
    assert "was not running" in one_line(run_agentd("lab", "down", lab), 0)


@pytest.mark.long
def test_a_load_releases_its_own_calls_and_no_others(state, tmp_path, background):
    lab = write_lab(tmp_path / "lab.yaml", ["A B", "B C"], traffic={"calls": 10, "flows": [flow("A", "C")]})
    status = ask("lab", "up", lab)
    api.call_setup("A", "C", "2Mbps", call_id="mine")

    forever = background("lab", "load", lab, "--forever", "--json", "--set", "traffic.flows[0].rate=100/s")
    theirs = eventually(lambda: len(ids := call_ids("A")) > 20 and ids)
    result = ask("lab", "load", lab)
    assert (result["calls"]["established"], result["leaked_bandwidth"]) == (10, 0)
    assert call_ids("A") >= theirs

    forever.send_signal(signal.SIGINT)
    output, errors = forever.communicate(timeout=120)
    assert forever.returncode == 0, errors
    result = json.loads(output)
    assert result["calls"]["requested"] == result["calls"]["established"] >= 20
    assert result["leaked_bandwidth"] == 0
    assert call_ids("A") == call_ids("B") == {"mine"}
    assert sum(link["reserved"] for link in api.show("links", "B")) == 2 * MBPS

    # A result is not to hide that an agent has died.
    os.kill(column(status, "pid")[2], signal.SIGKILL)
    done = run_agentd("lab", "load", lab, "--json")
    assert json.loads(done.stdout)["calls"]["blocked"] == 10
    assert "warning: C stopped answering" in done.stderr

    write_lab(lab, ["A B", "A C"])
    assert "no longer those of the running lab" in one_line(run_agentd("lab", "load", lab), 2)
    api.lab_down(lab)
