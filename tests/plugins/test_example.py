"""plugins/example, as a stranger's package."""

import json
import os
import subprocess
import sys

from tests.support import PROJECT, run_agentd

EXAMPLE = PROJECT / "plugins" / "example"
LAB = """
topology:
  links: [{endpoints: [A, C]}, {endpoints: [A, B]}, {endpoints: [B, C]}]
plugins: {path: least_loaded}
traffic:
  calls: 20
  flows: [{from: A, to: C, rate: 1/s, holding: 24h, bandwidth: 4Mbps}]
"""


def python(*arguments, **options):
    done = subprocess.run([sys.executable, "-m", *map(str, arguments)], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr


def test_once_installed_it_routes_calls_by_configuration_alone(tmp_path):
    lab, site = tmp_path / "lab.yaml", tmp_path / "site"
    lab.write_text(LAB)
    python("pip", "install", "--no-deps", "--no-index", "--no-build-isolation", "--target", site, EXAMPLE)
    run = run_agentd("simulate", lab, "--json", env={**os.environ, "PYTHONPATH": str(site)})
    assert run.returncode == 0, run.stderr
    result = json.loads(run.stdout)
    assert result["calls"]["established"] == 20
    # All would fit on the direct link, which is where the default plugin would put them.
    assert 0 < result["longer_paths"] < 1


def test_its_own_tests_pass():
    python("pytest", "-q", "-p", "no:cacheprovider", cwd=EXAMPLE)


def test_the_tutorial_shows_the_files_as_they_are():
    tutorial = (PROJECT / "docs" / "plugin-tutorial.md").read_text(encoding="utf-8")
    for name in ("agentd_least_loaded.py", "pyproject.toml", "lab.yaml", "compare.py"):
        assert (EXAMPLE / name).read_text(encoding="utf-8") in tutorial, f"copy {name} into the tutorial again"
