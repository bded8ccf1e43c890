"""Labs start side by side, and leave nothing behind however they end."""

import json
import signal

import pytest

from agentd import api
from tests.live.labs import agents_under, ask, flow, one_line, write_lab
from tests.support import AGENTD, eventually, run_agentd

ENDLESS = {"duration": "1h", "flows": [flow("A", "B")]}


def under_way(lab):
    try:
        return api.show("calls", "A", lab=lab)
    except api.AgentdError:
        return None


def remains(state):
    return agents_under(state) + list(state.glob("labs/*/"))


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM], ids=["SIGINT", "SIGTERM"])
def test_an_interrupted_run_leaves_nothing(state, tmp_path, background, number):
    lab = write_lab(tmp_path / "lab.yaml", ["A B"], traffic=ENDLESS)
    run = background("lab", "run", lab, "--json")
    eventually(lambda: under_way(lab))
    run.send_signal(number)
    output, errors = run.communicate(timeout=120)
    assert run.returncode != 0
    assert output == ""
    assert "Traceback" not in errors
    assert remains(state) == []


def test_a_run_interrupted_while_it_starts_leaves_nothing(state, tmp_path, background):
    run = background("lab", "run", write_lab(tmp_path / "lab.yaml", ["A B", "B C"], traffic=ENDLESS))
    eventually(lambda: agents_under(state))
    run.send_signal(signal.SIGINT)
    assert "Traceback" not in run.communicate(timeout=120)[1]
    assert remains(state) == []


@pytest.mark.long
def test_a_killed_run_takes_even_an_agent_that_another_command_restarted(state, tmp_path, background):
    lab = write_lab(tmp_path / "lab.yaml", ["A B"], traffic=ENDLESS)
    run = background("lab", "run", lab)
    eventually(lambda: under_way(lab))
    api.lab_node(lab, "B", "down")
    ask("lab", "node", lab, "B", "up")
    assert len(agents_under(state)) == 2
    run.kill()
    run.wait()
    eventually(lambda: not agents_under(state))
    assert api.lab_down(lab) == {"stopped": 0}
    assert remains(state) == []


def test_a_run_ends_when_its_lab_is_taken_down(state, tmp_path, background):
    lab = write_lab(tmp_path / "lab.yaml", ["A B"], traffic=ENDLESS)
    run = background("lab", "run", lab)
    eventually(lambda: under_way(lab))
    assert api.lab_down(lab) == {"stopped": 2}
    assert run.communicate(timeout=120)[1].endswith("has been taken down\n")
    assert run.returncode == 1
    assert remains(state) == []


def test_a_failed_start_says_why_and_leaves_nothing(state, tmp_path):
    (tmp_path / "mine.py").write_text(
        "from agentd.plugin import Admission, hookimpl\n"
        "class Fussy(Admission):\n"
        "    def __init__(self, options, *, node, random):\n"
        "        assert node != 'B', 'not on this node'\n"
        "    def admit(self, offer): return True\n"
        "@hookimpl\n"
        "def agentd_admission(): return {'fussy': Fussy}\n"
    )
    lab = write_lab(tmp_path / "lab.yaml", ["A B"], extra_plugins=["./mine.py"], plugins={"admission": "fussy"})
    line = one_line(run_agentd("lab", "up", lab), 1)
    assert "the agent B exited" in line
    assert "not on this node" in line
    assert remains(state) == []

    line = one_line(run_agentd("lab", "up", lab, "--set", "plugins.admission=capacity", "--timeout", "0s"), 1)
    assert "has not converged in 0s" in line
    assert remains(state) == []


def test_several_labs_start_at_once_but_each_only_once(state, tmp_path, background):
    one, other = (write_lab(tmp_path / f"{name}.yaml", ["A B"]) for name in ("one", "other"))
    starts = [background("lab", "up", lab, "--json") for lab in (one, one, other)]
    outputs = [start.communicate(timeout=120) for start in starts]
    assert sorted(start.returncode for start in starts) == [0, 0, 1], outputs
    assert sum("is already running" in errors for _, errors in outputs) == 1
    listed = [agent["pid"] for output, _ in outputs if output for agent in json.loads(output)["agents"]]
    assert sorted(listed) == sorted(process.pid for process in agents_under(state))

    with pytest.raises(api.InputError, match="choose with --lab"):
        api.show("calls", "A")
    api.call_setup("A", "B", "1Mbps", lab=one)
    assert api.show("calls", "A", lab="other") == []
    assert api.lab_down(one) == {"stopped": 2}
    assert api.call_setup("A", "B", "10Mbps")["established"]
    api.lab_down(other)
    assert remains(state) == []


def test_the_demo_blocks_cranks_back_and_leaks_nothing_with_few_descriptors(state, background):
    limited = ["sh", "-c", 'ulimit -n 256 && exec "$@"', "sh", *AGENTD]
    settings = ["traffic.calls=200", "traffic.warmup=100", "topology.defaults.capacity=50Mbps", "timers.dead=2m"]
    demo = background("demo", "--json", *(f"--set={setting}" for setting in settings), program=limited)
    output, errors = demo.communicate(timeout=600)
    assert demo.returncode == 0, errors
    result = json.loads(output)
    assert result["calls"]["requested"] == 200
    assert min(result["calls"][key] for key in ("established", "blocked", "cranked_back")) > 0
    assert result["leaked_bandwidth"] == 0
    assert remains(state) == []
