"""Starts a lab in the runtime that is asked for, or takes hold of one that runs."""

import psutil

from agentd.lab.containers import DockerLab
from agentd.lab.detached import stop_load
from agentd.lab.ending import STOPPING_TIME
from agentd.lab.processes import ProcessLab
from agentd.lab.running import Launch, RunningLab
from agentd.lab.state import LabState

RUNTIMES: dict[str, type[RunningLab]] = {lab.runtime: lab for lab in (ProcessLab, DockerLab)}


def start(runtime: str, launch: Launch) -> RunningLab:
    return RUNTIMES[runtime].start(launch, _alive_or_cleared)


def attach(state: LabState) -> RunningLab:
    return RUNTIMES[state.runtime](state)


def take_down(state: LabState) -> int:
    """Returns how many agents were running."""
    running = attach(state)
    agents = len(running.pids())
    stop_load(state, STOPPING_TIME)
    running.stop()
    return agents


def _alive_or_cleared(earlier: LabState) -> bool:
    """A restart of the machine, or a `lab up` that was killed, leaves a lab with no agents."""
    if (earlier.starter is not None and psutil.pid_exists(earlier.starter)) or attach(earlier).pids():
        return True
    take_down(earlier)
    return False
