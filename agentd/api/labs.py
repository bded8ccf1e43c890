"""Commands that run real agents."""

import os
from collections.abc import Callable, Sequence
from importlib.resources import as_file
from typing import Any

from agentd.api.arguments import Amount, PathLike, argument, one_of, wait_of
from agentd.api.files import DEMO
from agentd.api.loading import call_log, load_lab
from agentd.config.errors import AgentdError, InputError
from agentd.lab.applying import apply
from agentd.lab.docker import execute
from agentd.lab.finding import find_lab, identity, running_lab
from agentd.lab.load import live_events, offer_load
from agentd.lab.running import Launch, RunningLab
from agentd.lab.runtimes import RUNTIMES, attach, start, take_down
from agentd.lab.status import monitor_urls, status_of
from agentd.model.units import seconds
from agentd.network.lab import LabSource
from agentd.network.result import Reporter, Result

Notify = Callable[[str], None]


def _ignore(step: str) -> None:
    pass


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
    tls: bool | None = None,
    monitoring: bool = True,
    timeout: Amount | None = None,
    calls: PathLike | None = None,
    progress: Reporter | None = None,
    notify: Notify = _ignore,
) -> Result:
    """Starts an agent for each node, offers the traffic, and stops them, however it ends. Options are as `lab_up`'s."""
    secure, patience = _secure(runtime, tls), _seconds(timeout)
    loaded = load_lab(lab, settings, seed)
    _ = loaded.traffic
    live_events(loaded)
    source = identity(os.fspath(lab)) if isinstance(lab, str | os.PathLike) else loaded.name
    with call_log(calls, loaded) as log:
        running = start(runtime, Launch(loaded, source, settings, False, patience, secure, monitoring, notify))
        try:
            if dashboard := monitor_urls(running)["dashboard"]:
                notify(f"The dashboard is at {dashboard} while the lab runs")
            return offer_load(loaded, running, log, progress, forever=False)
        finally:
            running.stop()


def lab_up(
    lab: PathLike,
    *,
    settings: Sequence[str] = (),
    seed: int = 0,
    runtime: str = "process",
    tls: bool | None = None,
    monitoring: bool = True,
    timeout: Amount | None = None,
    notify: Notify = _ignore,
) -> dict[str, Any]:
    """Starts a lasting lab with no traffic, and returns its status once it has converged.

    `runtime` is "process" or "docker". Containers use `tls` unless it is False, and processes only if it is True.
    `monitoring` adds Prometheus and Grafana to containers. `notify` is told of each step that takes a while.
    """
    secure, patience = _secure(runtime, tls), _seconds(timeout)
    loaded, source = load_lab(lab, settings, seed), identity(os.fspath(lab))
    return status_of(start(runtime, Launch(loaded, source, settings, True, patience, secure, monitoring, notify)))


def lab_apply(lab: PathLike, *, settings: Sequence[str] = (), timeout: Amount | None = None) -> dict[str, Any]:
    """Makes the running agents follow the file as it is now, and returns the status with the `changes`.

    The settings of `lab_up` still hold, and these hold until the next `lab_apply`. An error changes nothing,
    unless it says that the agents have taken the change.
    """
    patience, running = _seconds(timeout), _running(lab)
    state = running.state
    loaded = load_lab(state.source, [*state.settings, *settings], state.seed)
    changes = apply(running, loaded, settings, patience)
    return status_of(running) | {"changes": changes}


def lab_down(lab: PathLike) -> dict[str, Any]:
    """Stops a lab and removes its files. One that is not running is no error."""
    state = find_lab(os.fspath(lab))
    return {"stopped": 0 if state is None else take_down(state)}


def lab_status(lab: PathLike) -> dict[str, Any]:
    """A running lab's `agents`, with their addresses, and its dashboard, certificates and detached load."""
    return status_of(_running(lab))


def lab_exec(lab: PathLike, node: str, command: Sequence[str], *, capture: bool = True) -> dict[str, Any]:
    """Runs a command in a node's container, and returns its exit `status`, with `stdout` and `stderr` if captured."""
    running = _running(lab)
    state, node = running.state, running.state.node(node)
    container = state.agents[node].container
    if container is None:
        raise InputError(f"the agents of {state.name} are processes, not containers; start it with --runtime docker")
    if not command or isinstance(command, str):
        raise InputError("COMMAND: give a program and its arguments, like `agentd lab exec LAB NODE -- ip address`")
    if node not in running.pids():
        raise AgentdError(f"{node} is not running; start it with `agentd lab node {state.source} {node} up`")
    return execute(container, command, capture)


def lab_link(
    lab: PathLike,
    one: str,
    other: str,
    state: str,
    *,
    link_id: str | None = None,
    silent: bool = False,
    timeout: Amount | None = None,
) -> dict[str, Any]:
    """Sets the links between two nodes "up" or "down", and returns the status once the lab has converged.

    A `silent` cut, between containers, is noticed only after the dead interval.
    """
    up, patience = one_of("STATE", state, "up", "down") == "up", _seconds(timeout)
    running = _running(lab)
    if silent and (up or not running.fails_silently):
        raise InputError("--silent: only a link between containers can go down silently; leave it out")
    with argument(running.state.name):
        links = running.topology().between(one, other, link_id)
    running.set_links(links, up, silent)
    running.converge(patience)
    return status_of(running)


def lab_node(lab: PathLike, node: str, state: str, *, timeout: Amount | None = None) -> dict[str, Any]:
    """Kills an agent ("down") or starts it again ("up"), and returns the status once the lab has converged."""
    up, patience = one_of("STATE", state, "up", "down") == "up", _seconds(timeout)
    running = _running(lab)
    running.set_node(running.state.node(node), up)
    running.converge(patience)
    return status_of(running)


def _running(lab: PathLike) -> RunningLab:
    return attach(running_lab(os.fspath(lab)))


def _secure(runtime: str, tls: bool | None) -> bool:
    containers = one_of("--runtime", runtime, *RUNTIMES) != "process"
    return containers if tls is None else tls


def _seconds(timeout: Amount | None) -> float | None:
    duration = wait_of("--timeout", timeout)
    return None if duration is None else seconds(duration)
