"""Finds the running lab that a command means."""

import os

import psutil

from agentd.config.errors import AgentdError, InputError
from agentd.lab.state import STATE_FILE, LabState, NewerLab, labs_folder, read_state
from agentd.model.names import quoted


def identity(source: str) -> str:
    """One lab file is one lab, by whichever path it is named."""
    return os.path.realpath(source) if os.path.exists(source) else source  # noqa: PTH110 (it takes any text)


def known_labs() -> list[LabState]:
    """Lasting labs first, and none of a newer release. What a killed `lab run` left behind is cleared away."""
    return _survey()[0]


def _survey() -> tuple[list[LabState], list[NewerLab]]:
    labs, newer = [], []
    for path in sorted(labs_folder().glob(f"*/{STATE_FILE}")):
        try:
            state = read_state(path.parent.name)
        except NewerLab as lab:
            newer.append(lab)
            continue
        if state is None:
            continue
        if state.owner is None or psutil.pid_exists(state.owner) or state.alive:
            labs.append(state)
        else:
            state.remove()
    return sorted(labs, key=lambda state: state.owner is not None), newer


def find_lab(source: str) -> LabState | None:
    """By its file, even one that has since been changed or deleted, or else by its name."""
    (labs, newer), paths = _survey(), (identity(source), os.path.realpath(source))
    by_source = [state for state in labs if state.source in paths]
    by_name = [state for state in labs if state.name == source]
    for lab in newer if not by_source else ():
        if lab.source in paths or lab.name == source:
            raise lab
    if not by_source and len(by_name) > 1:
        raise InputError(f"several labs are named {source}; use the file: {', '.join(lab.source for lab in by_name)}")
    return next(iter(by_source + by_name), None)


def running_lab(source: str) -> LabState:
    state = find_lab(source)
    if state is None:
        raise AgentdError(f"the lab {source} is not running; start it with `agentd lab up {source}`")
    return state


def lab_of(node: str) -> LabState:
    """The one running lab that has a node of this name."""
    known, newer = _survey()
    labs = [state for state in known if state.alive]
    having = [state for state in labs if node in state.agents or node in state.aliases]
    if newer and not having:
        raise newer[0]
    if not labs:
        raise AgentdError(f"no lab is running that could have {quoted(node)}; use `agentd lab up`, or give host:port")
    if len(sources := dict.fromkeys(state.source for state in having)) > 1:
        choices = " or ".join(f"--lab {source}" for source in sources)
        raise InputError(f"several running labs have a node {node}; choose with {choices}")
    return (having or labs)[0]
