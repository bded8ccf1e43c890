"""Commands that run real agents."""

import os
from collections.abc import Mapping, Sequence
from importlib.resources import as_file
from typing import Any

from agentd.api.arguments import Amount, PathLike, argument, duration_of, one_of
from agentd.api.files import DEMO
from agentd.api.loading import call_log, load_lab
from agentd.config.errors import InputError, warn
from agentd.lab.agent_files import fingerprint
from agentd.lab.fleet import Fleet
from agentd.lab.load import offer_load
from agentd.lab.processes import ProcessLab
from agentd.lab.state import LabState, find_lab, identity, running_lab
from agentd.model.units import seconds
from agentd.network.lab import LabSource
from agentd.network.result import Reporter, Result


def demo(
    *,
    settings: Sequence[str] = (),
    seed: int = 0,
    calls: PathLike | None = None,
    progress: Reporter | None = None,
) -> Result:
    """`lab_run` on the lab that `init` writes."""
    with as_file(DEMO) as path:
        return lab_run(path, settings=settings, seed=seed, calls=calls, progress=progress)


def lab_run(
    lab: LabSource,
    *,
    settings: Sequence[str] = (),
    seed: int = 0,
    runtime: str = "process",
    timeout: Amount | None = None,
    calls: PathLike | None = None,
    progress: Reporter | None = None,
) -> Result:
    """Starts an agent for each node, offers the traffic, and stops them, however it ends."""
    one_of("--runtime", runtime, "process")
    patience = _seconds(timeout)
    loaded = load_lab(lab, settings, seed)
    _ = loaded.traffic
    source = loaded.name if isinstance(lab, Mapping) else identity(os.fspath(lab))
    with call_log(calls, loaded) as log:
        running = ProcessLab.start(loaded, source, settings, lasting=False, timeout=patience)
        try:
            return offer_load(loaded, running, log, progress, forever=False)
        finally:
            running.stop()


def lab_up(
    lab: PathLike,
    *,
    settings: Sequence[str] = (),
    seed: int = 0,
    runtime: str = "process",
    timeout: Amount | None = None,
) -> dict[str, Any]:
    """Starts a lasting lab with no traffic, and returns its status once it has converged."""
    one_of("--runtime", runtime, "process")
    patience = _seconds(timeout)
    loaded = load_lab(lab, settings, seed)
    return _status(ProcessLab.start(loaded, identity(os.fspath(lab)), settings, lasting=True, timeout=patience).state)


def lab_down(lab: PathLike) -> dict[str, Any]:
    """Stops a lab and removes its files. One that is not running is no error."""
    state = find_lab(os.fspath(lab))
    if state is None:
        return {"stopped": 0}
    stopped = sum(state.process(node) is not None for node in state.agents)
    ProcessLab(state).stop()
    return {"stopped": stopped}


def lab_status(lab: PathLike) -> dict[str, Any]:
    return _status(running_lab(os.fspath(lab)))


def lab_load(
    lab: PathLike,
    *,
    settings: Sequence[str] = (),
    seed: int | None = None,
    forever: bool = False,
    calls: PathLike | None = None,
    progress: Reporter | None = None,
) -> Result:
    """Offers the file's traffic and events to the running lab, with the settings and seed that started it."""
    state = running_lab(os.fspath(lab))
    loaded = load_lab(state.source, [*state.settings, *settings], state.seed)
    running = ProcessLab(state)
    wanted, present = (
        {(tail, link.key) for tail, link in topology.directions()} for topology in (loaded.topology, running.topology())
    )
    if wanted != present:
        raise InputError(f"{lab}: its links are no longer those of the running lab; use `agentd lab down`, then `up`")
    if fingerprint(loaded) != state.fingerprint:
        warn("the agents keep the settings that they were started with; only traffic and events are read anew")
    loaded.seed = state.seed if seed is None else seed
    with call_log(calls, loaded) as log:
        return offer_load(loaded, running, log, progress, forever)


def lab_link(
    lab: PathLike,
    one: str,
    other: str,
    state: str,
    *,
    link_id: str | None = None,
    timeout: Amount | None = None,
) -> dict[str, Any]:
    """Sets the links between two nodes "up" or "down", and returns the status once the lab has converged."""
    up, patience = one_of("STATE", state, "up", "down") == "up", _seconds(timeout)
    running = ProcessLab(running_lab(os.fspath(lab)))
    with argument(running.state.name):
        links = running.topology().between(one, other, link_id)
    running.set_links(links, up)
    running.converge(patience)
    return _status(running.state)


def lab_node(lab: PathLike, node: str, state: str, *, timeout: Amount | None = None) -> dict[str, Any]:
    """Kills an agent ("down") or starts it again ("up"), and returns the status once the lab has converged."""
    up, patience = one_of("STATE", state, "up", "down") == "up", _seconds(timeout)
    running = ProcessLab(running_lab(os.fspath(lab)))
    running.set_node(running.state.node(node), up)
    running.converge(patience)
    return _status(running.state)


def _seconds(timeout: Amount | None) -> float | None:
    # Unlike a file's quantities, a time-out is seconds to everyone.
    bare = isinstance(timeout, str) and timeout.replace(".", "", 1).isdigit()
    duration = duration_of("--timeout", f"{timeout}s" if bare else timeout)
    return None if duration is None else seconds(duration)


def _status(state: LabState) -> dict[str, Any]:
    running = [node for node in state.agents if state.process(node)]
    with Fleet(state) as fleet:
        statuses = fleet.statuses(running)
    agents = []
    for node, agent in state.agents.items():
        status = statuses.get(node)
        agents.append(
            {
                "node": node,
                "state": "up" if status else "silent" if node in running else "down",
                "address": agent.file["listen"],
                "metrics": f"http://{agent.file['metrics']}/metrics",
                "pid": agent.pid if node in running else None,
                "ip": None,
                "links": len(agent.file["links"]),
                "links_up": sum(far.state == "up" for far in status.neighbors) if status else 0,
                "leads": [group.name for group in status.groups if group.leader == node] if status else [],
                "config": str(state.config_path(node)),
                "log": str(state.log_path(node)),
            }
        )
    return {"name": state.name, "source": state.source, "folder": str(state.folder), "agents": agents}
