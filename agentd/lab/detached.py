"""A load that goes on in the background, after the command that started it."""

import json
import subprocess
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from agentd.config.errors import AgentdError, warn
from agentd.lab.ending import end_processes, last_line
from agentd.lab.state import LabState, locked

RELEASING_TIME = 120.0
STARTING_TIME = 120.0
POLL = 0.05


def log_path(state: LabState) -> Path:
    return state.folder / "load.log"


def detached_load(state: LabState) -> psutil.Process | None:
    try:
        process = psutil.Process(int((state.folder / "load.pid").read_text()))
        return process if str(_started_path(state)) in process.cmdline() else None
    except (OSError, ValueError, psutil.Error):
        return None


def start_load(state: LabState, options: Sequence[str]) -> int:
    """`options` are those of `lab load`. Returns its process id, once it offers calls."""
    command = [sys.executable, "-P", "-m", "agentd", "lab", "load", "--json", *options]
    command += ["--touch-when-started", str(_started_path(state)), "--", state.source]
    with locked():
        if detached_load(state):
            raise AgentdError(f"a load runs already; end it with `agentd lab load {state.source} --stop`")
        _started_path(state).unlink(missing_ok=True)
        with _result_path(state).open("wb") as result, log_path(state).open("wb") as log:
            child = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=result, stderr=log, start_new_session=True
            )
        (state.folder / "load.pid").write_text(str(child.pid))
    give_up = time.monotonic() + STARTING_TIME
    while not _started_path(state).exists():
        if child.poll() is not None or time.monotonic() > give_up:
            child.kill()
            raise AgentdError(f"the load did not start: {_last_words(state)}")
        time.sleep(POLL)
    child.returncode = 0  # it outlives us on purpose, which Popen would otherwise warn of
    return child.pid


def stop_load(state: LabState, patience: float = RELEASING_TIME) -> None:
    """It has this long to release its calls and write its result."""
    if process := detached_load(state):
        end_processes([process], patience)


def cause_of_death(state: LabState) -> str | None:
    """Of a load that has gone and left no result."""
    with suppress(OSError):
        if detached_load(state) is None and not _result_path(state).stat().st_size:
            return f"the load left no result: {_last_words(state)}"
    return None


def collect_result(state: LabState) -> dict[str, Any] | None:
    """Of a load that has ended, once. None if there was none."""
    path = _result_path(state)
    if not path.exists():
        return None
    text, failure = path.read_text(), cause_of_death(state)
    path.unlink()
    if failure:
        raise AgentdError(failure)
    for line in log_path(state).read_text(errors="replace").splitlines():
        if line.startswith("warning: "):
            warn(line.removeprefix("warning: "))
    return dict(json.loads(text))


def _started_path(state: LabState) -> Path:
    return state.folder / "load.started"


def _result_path(state: LabState) -> Path:
    return state.folder / "load.json"


def _last_words(state: LabState) -> str:
    return last_line(log_path(state)) or "it was killed"
