"""A lab outlives the agentd that started it. state_format_1.json is of the first release, and must never change."""

import json
import sys
from pathlib import Path

import pytest

from agentd import api
from agentd.lab.finding import running_lab
from agentd.lab.runtimes import attach
from agentd.lab.state import FORMAT, lasting_key
from tests.live.labs import agents_under, one_line, write_lab
from tests.support import eventually, run_agentd

IDLE = (sys.executable, "-c", "import signal; signal.pause()")


@pytest.fixture
def first_format():
    return json.loads(Path(__file__).with_name("state_format_1.json").read_text())


def plant(state, data):
    path = state / "labs" / data["key"] / "state.json"
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(data))
    return path


@pytest.mark.parametrize("added", [{}, {"added_later": 1}], ids=["as it was", "with keys added"])
def test_a_lab_of_the_first_format_is_taken_down_with_its_load(state, background, first_format, added):
    folder = state / "labs" / first_format["key"]
    agent, load = (background("run", folder / name, program=IDLE) for name in ("A.yaml", "load.started"))
    eventually(lambda: len(agents_under(state)) == 2)
    first_format["agents"]["A"] |= {"pid": agent.pid, **added}
    first_format["links"]["A B 0"] |= added
    plant(state, first_format | added)
    (folder / "load.pid").write_text(str(load.pid))
    assert api.lab_down("/gone/old.yaml") == {"stopped": 1}
    assert agent.wait(60) < 0 and load.wait(60) < 0
    assert not folder.exists()


def test_containers_of_the_first_format_are_still_found_by_their_project(state, first_format):
    plant(state, first_format | {"runtime": "docker"})
    assert attach(running_lab("old")).project == "agentd-old-012345"


def test_what_is_written_as_the_first_format_has_all_its_keys(state, first_format):
    path = plant(state, first_format)
    running_lab("old").save()
    written = json.loads(path.read_text())
    assert written["format"] == FORMAT
    assert FORMAT > 1 or first_format.keys() <= written.keys()


def test_a_lab_of_a_newer_format_is_named_and_left_alone(state, tmp_path):
    lab, other = (write_lab(tmp_path / f"{name}.yaml", ["A B"]) for name in ("new", "other"))
    source = str(lab.resolve())
    path = plant(state, {"format": FORMAT + 1, "name": "new", "source": source, "key": lasting_key(source)})
    before = path.read_bytes()
    line = one_line(run_agentd("lab", "down", lab), 1)
    assert line.startswith(f"{path}: a newer agentd started the lab new (its state has format {FORMAT + 1}")
    for command in (lambda: api.lab_up(lab), lambda: api.lab_status("new"), lambda: api.show("calls", "A")):
        with pytest.raises(api.AgentdError, match="use that agentd, or upgrade this one"):
            command()
    assert api.lab_down(other) == {"stopped": 0}
    assert path.read_bytes() == before


@pytest.mark.parametrize("text", ["", "[]", '{"format": "x"}', '{"format": 1, "agents": []}'])
def test_a_damaged_state_is_no_lab(state, first_format, text):
    plant(state, first_format).write_text(text)
    assert api.lab_down("old") == {"stopped": 0}
