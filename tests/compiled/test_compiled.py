"""`agentd compile`, on a copy of the package."""

import json
import os
import shutil
import subprocess
import sys
from importlib.machinery import EXTENSION_SUFFIXES

import pytest

from tests.support import PROJECT, require_program, run_agentd

REMOVED_MEANWHILE = """
import agentd.router.links
from agentd import api, compiled
print(api.compile_simulator(remove=True)["changed"], compiled.in_use(), api.chaos(seeds=1)["violations"])
"""


@pytest.fixture
def place(tmp_path):
    """For a subprocess that imports the copy."""
    shutil.copytree(PROJECT / "agentd", tmp_path / "agentd", ignore=shutil.ignore_patterns("__pycache__"))
    variables = {"XDG_CACHE_HOME": str(tmp_path / "cache"), "PYTHONPATH": str(tmp_path), "AGENTD_PURE": ""}
    return {"cwd": tmp_path, "env": os.environ | variables}


def python(place, code):
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, **place)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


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
    for pattern, damaged in (("agentd/model/edges.py", lambda data: data + b"#\n"), ("cache/**/legs.*", lambda _: b"")):
        (file,) = place["cwd"].glob(pattern)
        file.write_bytes(damaged(whole := file.read_bytes()))
        assert not runs(place, 0)["compiled"]
        file.write_bytes(whole)
    assert python(place, REMOVED_MEANWHILE) == "True True []"
    assert not runs(place, 0)["compiled"] and not changed(place, "--remove")


def test_a_build_that_cannot_be_loaded_is_passed_over_and_so_is_an_editors_lock_file(place):
    find = "from agentd import compiled; print(compiled.folder() / compiled.fingerprint())"
    build = place["cwd"] / python(place, find)
    (build / "agentd/router").mkdir(parents=True)
    (build / f"agentd/router/links{EXTENSION_SUFFIXES[0]}").write_text("junk")
    (build / "contents.txt").write_text("agentd.router.links 4\n")
    (place["cwd"] / "agentd/router/.#links.py").symlink_to("nowhere")
    assert python(place, find) == str(build)
    assert python(place, "import agentd.router.links as links; print(links.__file__)").endswith("links.py")


def test_without_mypy_it_says_what_to_install(place):
    (place["cwd"] / "sitecustomize.py").write_text("import sys\nsys.modules['mypyc'] = None\n")
    done = run_agentd("compile", **place)
    assert done.returncode == 1 and "pip install mypy setuptools" in done.stderr and "Traceback" not in done.stderr
    assert not runs(place, 0)["compiled"]
