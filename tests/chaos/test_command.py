"""`agentd chaos` as a plugin's author meets it: a failure, its small lab file, and its replay."""

import json
import shlex
from random import Random

import pytest

from agentd import api
from agentd.config.writing import to_yaml
from agentd.network.lab import Lab
from agentd.sim.chaos.campaign import run_seed
from agentd.sim.chaos.faults import Faults
from tests.chaos.planted import BUGS
from tests.protocol.bench import links
from tests.support import run_agentd

LAB = {"topology": {"links": links("A.1-A.2, A.2-B.1, B.1-B.2, B.2-A.1, A.1-X, X-B.1")}}
# It keeps the first route that it found to each destination, and never looks whether that is still there.
FORGETFUL = """
from agentd.plugin import hookimpl
from agentd_plugins.path.static import Static

class Forgetful(Static):
    def route(self, view, query):
        print("routing")
        fresh = super().route(view, query)
        if fresh is None or query.avoid or query.bounds:
            return fresh
        return vars(self).setdefault("known", {}).setdefault(query.targets, fresh)

@hookimpl
def agentd_path():
    return {"forgetful": Forgetful}
"""
NEEDY = """
from agentd.plugin import Admission, hookimpl

class Needy(Admission):
    class Options(Admission.Options):
        largest: int

    def admit(self, offer):
        return offer.bandwidth <= self.options.largest

@hookimpl
def agentd_admission():
    return {"needy": Needy}
"""


@pytest.mark.filterwarnings("ignore::agentd.api.AgentdWarning")
def test_a_planted_bug_shrinks_to_a_small_lab_that_replays_it_and_passes_without_it(tmp_path):
    plant, _ = BUGS["release_lost_when_a_link_falls"]
    with pytest.MonkeyPatch.context() as patch:
        plant(patch)
        first, *others = api.chaos(LAB, seeds=4, out=tmp_path)["violations"]
        (again,) = api.chaos(first["file"], replay=True, seed=first["seed"])["violations"]
    assert first["invariant"] == again["invariant"] == "leaks"
    assert others and not any(other["file"] for other in others)
    small = Lab(first["file"])
    assert len(small.events) == 1 and len(small.topology.links) <= 3
    assert api.chaos(first["file"], replay=True, seed=first["seed"])["violations"] == []
    assert api.simulate(first["file"], seed=first["seed"], check=True)["leaked_bandwidth"] == 0


@pytest.mark.long
def test_an_authors_faulty_plugin_is_a_violation_that_the_printed_command_replays(tmp_path):
    (tmp_path / "mine.py").write_text(FORGETFUL)
    lab = {**LAB, "extra_plugins": ["./mine.py"], "plugins": {"path": "forgetful"}}
    (tmp_path / "lab.yaml").write_text(to_yaml(lab))
    done = run_agentd("chaos", "lab.yaml", "--seeds", 4, "--jobs", 2, "--out", "it's here", "--json", cwd=tmp_path)
    answer = json.loads(done.stdout)
    assert (done.returncode, answer["runs"]) == (1, 4)
    first = answer["violations"][0]
    assert first["invariant"] == "plugin" and "'forgetful' failed" in first["message"]
    replayed = run_agentd(*shlex.split(first["replay"])[1:], cwd=tmp_path)
    assert replayed.returncode == 1 and "'forgetful' failed" in replayed.stdout


@pytest.mark.long
def test_workers_give_the_same_answer_as_one_process():
    assert api.chaos(seeds=6, seed=7, jobs=2) == api.chaos(seeds=6, seed=7)


def test_a_plugin_is_never_swapped_in_without_the_options_that_it_needs(tmp_path):
    (tmp_path / "mine.py").write_text(NEEDY)
    needy = {"use": "needy", "largest": "5"}
    lab = Lab({**LAB, "extra_plugins": [str(tmp_path / "mine.py")], "plugins": {"admission": needy}})
    faults = Faults(lab, Random(0))
    for _ in range(200):
        faults.kinds["swap"](0)
    swapped_in = [event["plugins"].get("admission", {}) for event in faults.events()]
    assert {str(choice) for choice in swapped_in if choice.get("use") == "needy"} == {str(needy)}


def test_a_seed_gives_the_same_run_each_time():
    assert run_seed(None, 3) == run_seed(None, 3) != run_seed(None, 4)


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ({"seeds": 0}, "--seeds: 0 is out of range"),
        ({"jobs": -1}, "--jobs: -1 is out of range"),
        ({"replay": True}, "--replay: this needs a LAB"),
        ({"settings": ["plugins.path=static"]}, "--set: this needs a LAB"),
        ({"lab": LAB, "replay": True, "seeds": 2}, "a replay is one run"),
    ],
)
def test_bad_arguments_are_named(arguments, complaint):
    with pytest.raises(api.InputError, match=complaint):
        api.chaos(**arguments)


@pytest.mark.parametrize(
    ("event", "complaint"),
    [
        ({"node_stall": "X"}, "`for` is missing"),
        ({"node_stall": "X", "for": "0s"}, "too small"),
        ({"node_stall": "A", "for": "1s"}, "A is a group"),
        ({"link_freeze": ["X", "B.2"], "for": "1s"}, "no link joins"),
        ({"node_down": "X", "for": "1s"}, "only link_freeze and node_stall last"),
        ({"node_down": "X", "clock": "back"}, "use it with node_up"),
        ({"node_up": "X", "clock": "fast"}, "back"),
    ],
)
def test_bad_events_are_named(event, complaint):
    with pytest.raises(api.InputError, match=complaint):
        Lab({**LAB, "events": [{"at": "1s", **event}]})
