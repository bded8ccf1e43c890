"""What is said when Docker cannot do its part. A script stands in for the command."""

import pytest

from tests.live.labs import one_line, write_lab
from tests.support import run_agentd

STOPPED = """echo '{"ServerErrors": ["Cannot connect to the Docker daemon"]}'"""
FORBIDDEN = "echo 'permission denied while trying to connect to the Docker daemon socket' >&2; exit 1"
NO_COMPOSE = """[ "$1" = info ] && echo '{}'"""
NO_IMAGES = (
    """case $1 in info | compose) echo '{}';; *) echo 'Error: lookup registry: no such host' >&2; exit 1;; esac"""
)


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
        (tmp_path / "docker").write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / "docker").chmod(0o755)
    lab, environment = write_lab(tmp_path / "lab.yaml", ["A B"]), {"PATH": tmp_path, "AGENTD_STATE_DIR": tmp_path}
    assert words in one_line(run_agentd("lab", "up", lab, "--runtime", "docker", *settings, env=environment), 1)
    assert list(tmp_path.glob("labs/*/")) == []
