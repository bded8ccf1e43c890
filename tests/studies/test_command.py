"""`agentd study`, and the folder that it writes."""

import csv
import json
import os
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from agentd import api
from agentd.config.errors import AgentdError, InputError
from agentd.study import papers
from agentd.study.papers import jeon, korkmaz
from agentd.study.papers.design import Claim
from agentd.study.papers.verdicts import POINTS, positive
from tests.support import run_agentd


def star_against_simple_node(found):
    star, simple = (found["delay"]("success_rate", summary=name) for name in ("star", "simple node"))
    yield positive("SR up", star - simple, POINTS)


@pytest.fixture
def small(monkeypatch, thrifty):
    """One real sweep of Korkmaz's study in place of it all."""
    whole = next(experiment for experiment in korkmaz.STUDY.experiments if experiment.name == "delay")
    part = replace(whole.parts[0], quick=["traffic.calls=40"])
    study = replace(
        korkmaz.STUDY,
        experiments=[replace(whole, parts=[part], quick_seeds=2)],
        claims=[Claim("1", "A star <b>beats</b> a simple node.", "here", star_against_simple_node)],
    )
    monkeypatch.setattr(papers, "study_named", lambda _: study)
    return study


def run_commands(folder):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"PATH": path}
    return subprocess.run(["sh", "-e", "commands.sh"], cwd=folder, env=environment, capture_output=True, text=True)


@pytest.mark.long
def test_a_written_command_gives_the_studys_numbers_and_is_the_same_sweep(small, tmp_path):
    (row,) = api.study("korkmaz", quick=True, jobs=1, out=tmp_path / "out")
    written, copy = tmp_path / "out/korkmaz", tmp_path / "copy"
    shutil.copytree(written, copy, ignore=shutil.ignore_patterns("delay-dense", "agentd.json"))
    assert run_commands(copy).returncode == 0
    assert (copy / "delay-dense/runs.csv").read_text() == (written / "delay-dense/runs.csv").read_text()
    with (copy / "delay-dense/summary.csv").open() as file:
        star = next(line for line in csv.DictReader(file) if "use: star" in line["plugins.aggregation"])
    (check,) = row["checks"]
    assert check["mean"] > 0
    assert (float(star["success_rate_diff"]), float(star["success_rate_diff_ci"])) == pytest.approx(
        (check["mean"], check["ci"])
    )
    ours, theirs = (json.loads((folder / "delay-dense/agentd.json").read_text()) for folder in (written, copy))
    assert ours["of"] == theirs["of"]
    assert [(folder / "delay-dense/figures").exists() for folder in (written, copy)] == [False, True]
    page = (tmp_path / "out/report.html").read_text()
    assert "&lt;b&gt;beats" in page
    assert page.count("<svg") == 2


def test_an_interrupted_study_resumes_to_the_same_verdicts(small, tmp_path):
    def interrupt(now):
        if now.done == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        api.study("korkmaz", quick=True, jobs=1, out=tmp_path, progress=interrupt)
    seen = []
    resumed = api.study("korkmaz", quick=True, jobs=1, out=tmp_path, progress=seen.append)
    assert [now.done for now in seen] == [3, 4, 5, 6, 7, 8]
    assert resumed == api.study("korkmaz", quick=True, jobs=1)


def test_a_run_that_fails_gives_no_verdicts(monkeypatch, thrifty):
    (experiment,) = jeon.STUDY.experiments
    too_few_ports = replace(experiment.parts[0], settings=["topology.generate={use: grid}"])
    study = replace(jeon.STUDY, experiments=[replace(experiment, parts=[too_few_ports])])
    monkeypatch.setattr(papers, "study_named", lambda _: study)
    with pytest.raises(AgentdError, match="the run of merging, seed 0 failed"):
        api.study("jeon", quick=True, jobs=1)


@pytest.mark.long
def test_the_command_reports_and_overwrites_nothing_of_the_users(tmp_path):
    ran = run_agentd("study", "jeon", "--quick", "--jobs", 1, "--json", "--out", tmp_path)
    rows = json.loads(ran.stdout)
    assert (ran.returncode, rows) == (0, json.loads((tmp_path / "verdicts.json").read_text()))
    assert [(row["paper"], row["holds"]) for row in rows] == [("jeon", holds) for holds in (True, True, True, False)]
    # By hand, for n = 16, k = 5, m = 4, s = 2 and ε = 1: 1070 bytes less 409, of 960.
    assert rows[-1]["checks"][1]["mean"] == pytest.approx(661 / 960)
    with pytest.raises(InputError, match="--quick was different"):
        api.study("jeon", out=tmp_path)
    (lab := tmp_path / "jeon/one-group.yaml").write_text("mine")
    with pytest.raises(InputError, match="yaml is yours"):
        api.study("jeon", quick=True, out=tmp_path)
    assert lab.read_text() == "mine"


def test_an_unknown_paper_is_refused_with_the_names_before_anything_is_written(tmp_path):
    with pytest.raises(InputError, match="korkmaz"):
        api.study("korkmas", out=tmp_path / "out")
    assert not (tmp_path / "out").exists()
