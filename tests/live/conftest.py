import subprocess
from contextlib import suppress

import psutil
import pytest

from tests.live.agents import Agents
from tests.live.labs import agents_under
from tests.support import AGENTD


@pytest.fixture
def agents(tmp_path):
    with Agents(tmp_path) as started:
        yield started


@pytest.fixture
def state(tmp_path, monkeypatch):
    """A folder for this test's labs alone. What a failed test leaves running there is ended."""
    folder = tmp_path.resolve() / "state"
    monkeypatch.setenv("AGENTD_STATE_DIR", str(folder))
    yield folder
    for process in agents_under(folder):
        with suppress(psutil.NoSuchProcess):
            process.kill()


@pytest.fixture
def background():
    """Starts a command, and sees to it that it ends with the test."""
    started = []

    def start(*arguments, program=AGENTD):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        started.append(subprocess.Popen([*program, *map(str, arguments)], **pipes))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        with process:  # closes its pipes, and waits
            pass
