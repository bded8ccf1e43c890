"""What is said when Docker cannot do its part. A script stands in for the command."""

import json

import pytest

from agentd.lab.state import LabState
from tests.live.labs import one_line, write_lab
from tests.support import run_agentd

STOPPED = """echo '{"ServerErrors": ["Cannot connect to the Docker daemon"]}'"""
FORBIDDEN = "echo 'permission denied while trying to connect to the Docker daemon socket' >&2; exit 1"
NO_COMPOSE = """[ "$1" = info ] && echo '{}'"""
NO_IMAGES = (
    """case $1 in info | compose) echo '{}';; *) echo 'Error: lookup registry: no such host' >&2; exit 1;; esac"""
)


def stand_in(folder, script):
    (folder / "docker").write_text(f"#!/bin/sh\n{script}\n")
    (folder / "docker").chmod(0o755)


@pytest.mark.parametrize(
    ("script", "settings", "words"),
    [
        (None, [], "Docker is not installed; install it"),
        (STOPPED, [], "the Docker engine is not running; start it"),
        (FORBIDDEN, [], "join the group `docker`"),
        (NO_COMPOSE, [], "Compose is not installed; install"),
        (NO_IMAGES, [], "cannot be downloaded (no such host); run `make images`"),
        (NO_IMAGES, ["--set", "images.agent=mine:1"], "mine:1 is not here and cannot be downloaded"),
    ],
)
def test_one_line_with_the_cure(tmp_path, script, settings, words):
    if script:
        stand_in(tmp_path, script)
    lab, environment = write_lab(tmp_path / "lab.yaml", ["A B"]), {"PATH": tmp_path, "AGENTD_STATE_DIR": tmp_path}
    assert words in one_line(run_agentd("lab", "up", lab, "--runtime", "docker", *settings, env=environment), 1)
    assert list(tmp_path.glob("labs/*/")) == []


@pytest.mark.parametrize(
    ("attached", "status", "words"),
    [({}, 0, "run `docker network rm stuck`"), ({"somebody's": {}}, 1, "parts of the lab remain")],
)
def test_a_network_that_cannot_be_removed_keeps_a_lab_only_while_it_is_in_use(
    tmp_path, monkeypatch, attached, status, words
):
    (tmp_path / "network.json").write_text(json.dumps([{"Name": "stuck", "Containers": attached}]))
    stand_in(
        tmp_path,
        f"""case "$1 $2" in
  "network ls") echo 1f;;
  "network inspect") read -r line < {tmp_path}/network.json; echo "$line";;
  "network rm") echo "Error response from daemon: network stuck has active endpoints" >&2; exit 1;;
esac""",
    )
    monkeypatch.setenv("AGENTD_STATE_DIR", str(tmp_path))
    state = LabState("key", str(write_lab(tmp_path / "lab.yaml", ["A B"])), "lab", "docker")
    state.folder.mkdir(parents=True)
    state.save()
    done = run_agentd("lab", "down", state.source, env={"PATH": tmp_path, "AGENTD_STATE_DIR": tmp_path})
    assert (done.returncode, state.path.exists()) == (status, bool(status))
    assert words in done.stderr
