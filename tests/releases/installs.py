"""`make check-dist`: installs agentd as users do, each way in a new environment outside the checkout, and uses it.

It downloads every dependency, which is why it is no test.
"""

import json
import os
import subprocess
import sys
import tomllib
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.support import PROJECT

METADATA = tomllib.loads((PROJECT / "pyproject.toml").read_text())["project"]


def ways():
    """What each gives to pip."""
    stem = PROJECT / f"dist/qos_agentd-{METADATA['version']}"
    wheel = f"{stem}-py3-none-any.whl"
    lowest = [requirement.replace(">=", "==", 1) for requirement in METADATA["dependencies"]]
    return {
        "wheel": [wheel],
        "sdist": [f"{stem}.tar.gz"],
        "git": [f"git+{PROJECT.as_uri()}"],
        "lowest": [wheel, *lowest],
    }


def use(programs, folder, *, demo):
    """Whatever needs a file that is not Python, since those are what a package loses."""

    def run(program, *arguments):
        environment = os.environ | {"AGENTD_STATE_DIR": str(folder / "state"), "PYTHONPATH": ""}
        done = subprocess.run(
            [programs / program, *arguments], cwd=folder, env=environment, capture_output=True, text=True
        )
        assert done.returncode == 0 and "Traceback" not in done.stderr, f"{arguments}:\n{done.stdout}{done.stderr}"
        return done.stdout

    homes = run("python", "-c", "import agentd, agentd_plugins; print(agentd.__file__, agentd_plugins.__file__)")
    assert all(Path(home).is_relative_to(programs.parent) for home in homes.split()), homes
    assert METADATA["version"] in run("agentd", "--version")
    run("agentd", "init")
    assert 0.05 < json.loads(run("agentd", "simulate", "lab.yaml", "--json"))["blocking"] < 0.15
    varied = ["--vary", "plugins.path=static,widest_shortest", "--set", "traffic.calls=50", "--seeds", "2"]
    run("agentd", "sweep", "lab.yaml", *varied, "--jobs", "1", "--out", "results")
    assert "widest_shortest" in (folder / "results/report.html").read_text()
    for target in ("compose", "containerlab", "kubernetes"):
        run("agentd", "deploy", target, "lab.yaml", "--out", target)
    written = {path.name for path in (folder / "compose").rglob("*")}
    assert {"Dockerfile", "rules.yml", "router.py"} <= written, written
    if demo:
        assert json.loads(run("agentd", "demo", "--json"))["calls"]["established"] > 500


def main(names):
    for name in names or ways():
        with TemporaryDirectory() as temporary:
            folder = Path(temporary).resolve()
            programs = folder / "environment/bin"
            subprocess.run([os.environ.get("PYTHON", sys.executable), "-m", "venv", programs.parent], check=True)
            subprocess.run([programs / "pip", "install", "--quiet", *ways()[name]], check=True, cwd=folder)
            use(programs, folder, demo=True)
            print(f"{name}: works", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
