"""`agentd compile`, on a copy of the package."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from tests.support import PROJECT, require_program, run_agentd


@pytest.fixture
def place(tmp_path):
    """For a subprocess that imports the copy."""
    shutil.copytree(PROJECT / "agentd", tmp_path / "agentd", ignore=shutil.ignore_patterns("__pycache__"))
    variables = {"XDG_CACHE_HOME": str(tmp_path / "cache"), "PYTHONPATH": str(tmp_path), "AGENTD_PURE": ""}
    return {"cwd": tmp_path, "env": os.environ | variables}


def runs(place, seeds, **variables):
    command = [sys.executable, PROJECT / "tests/compiled/runs.py", str(seeds)]
    done = subprocess.run(command, cwd=place["cwd"], env=place["env"] | variables, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def changed(place, *flags):
    done = run_agentd("compile", "--json", *flags, timeout=900, **place)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)["changed"]


@pytest.mark.long
def test_it_gives_the_results_of_the_source_and_never_outlives_that(place):
    require_program("cc", "gcc")
    assert changed(place) and not changed(place)
    fast, plain = runs(place, 25), runs(place, 25, AGENTD_PURE="1")
    assert fast["compiled"] and not plain["compiled"]
    assert fast["results"] == plain["results"]
    with (place["cwd"] / "agentd/model/edges.py").open("a") as source:
        source.write("# edited\n")
    assert not runs(place, 0)["compiled"]
    assert changed(place, "--remove") and not changed(place, "--remove")


def test_without_mypy_it_says_what_to_install(place):
    (place["cwd"] / "sitecustomize.py").write_text("import sys\nsys.modules['mypyc'] = None\n")
    done = run_agentd("compile", **place)
    assert done.returncode == 1 and "pip install mypy setuptools" in done.stderr and "Traceback" not in done.stderr
    assert not runs(place, 0)["compiled"]
