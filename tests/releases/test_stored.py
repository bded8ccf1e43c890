"""What users stored with a release opens, whole, in this one."""

import json
import runpy
import shutil

import pytest

from agentd import api
from agentd.config.agent_file import read_agent_file
from agentd.plugin.conformance import check
from agentd.plugin.kinds import Plugin
from tests.releases.surface.facts import RELEASES

pytestmark = pytest.mark.filterwarnings("ignore::agentd.api.AgentdWarning")


def each(pattern):
    found = sorted(RELEASES.glob(f"*/{pattern}"))
    assert found, pattern
    return pytest.mark.parametrize("stored", found, ids=[str(path.relative_to(RELEASES)) for path in found])


@pytest.fixture
def copy(stored, tmp_path):
    """Among its release's other files, where a test may write."""
    release, *rest = stored.relative_to(RELEASES).parts
    return shutil.copytree(RELEASES / release, tmp_path / release).joinpath(*rest)


def within(recorded, present):
    """Later releases may add fields."""
    if isinstance(recorded, dict):
        return all(key in present and within(value, present[key]) for key, value in recorded.items())
    if isinstance(recorded, list):
        return len(recorded) == len(present) and all(map(within, recorded, present))
    return present == (pytest.approx(recorded) if isinstance(recorded, float) else recorded)


def test_a_lost_or_changed_value_would_be_noticed():
    assert within([{"a": 0.5}], [{"a": 0.5, "b": 1}])
    assert not any(within([{"a": 0.5}], other) for other in ([], [{}], [{"a": 0.6}], [{"a": None}]))


@each("labs/*.yaml")
def test_a_lab_means_the_same(copy):
    recorded = json.loads((copy.parent / "recorded.json").read_text())[copy.name]
    assert within(recorded["check"], api.check(copy))
    # Wide enough for another order of draws.
    assert api.simulate(copy)["blocking"] == pytest.approx(recorded["blocking"], abs=0.08)


@each("labs/*.py")
def test_plugins_conform(copy):
    defined = [value for value in runpy.run_path(str(copy), run_name="mine").values() if isinstance(value, type)]
    plugins = [one for one in defined if issubclass(one, Plugin) and one.__module__ == "mine"]
    assert plugins
    for plugin in plugins:
        check(plugin)


@each("agents/*.yaml")
def test_an_agent_file_means_the_same(copy):
    recorded = json.loads((copy.parent / "recorded.json").read_text())[copy.name]
    api.certs(None, copy.parent / "certs", nodes=[recorded["node"]])
    assert within(recorded, read_agent_file(copy).file.model_dump(mode="json", exclude_unset=True, warnings=False))


@each("sweeps/*/agentd.json")
@pytest.mark.parametrize("report_lost", [False, True])
def test_a_sweep_gives_its_rows_and_report_with_no_new_run(copy, report_lost):
    folder = copy.parent
    if report_lost:
        (folder / "report.html").unlink()
    recorded = json.loads(folder.with_suffix(".json").read_text())
    runs = (folder / "runs.jsonl").read_bytes()
    rows = api.sweep(folder.parent.parent / recorded["lab"], recorded["vary"], seeds=recorded["seeds"], out=folder)
    assert within(recorded["rows"], rows)
    assert (folder / "runs.jsonl").read_bytes() == runs
    assert folder.parent.parent.name in (folder / "report.html").read_text()
