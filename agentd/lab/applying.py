"""Brings a running lab into line with its file: every agent, or none."""

import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from copy import deepcopy
from typing import Any

from agentd.config.errors import AgentdError, InputError
from agentd.lab.agent_files import key_of, link_key
from agentd.lab.changes import Change, changes_between
from agentd.lab.deploy.image_context import image_sources
from agentd.lab.fleet import Fleet
from agentd.lab.running import POLL, RunningLab
from agentd.lab.state import LabState, LinkState
from agentd.model.names import Name
from agentd.model.units import format_bandwidth
from agentd.network.lab import Lab
from agentd.plugin.host import Host
from agentd.plugin.registry import PluginError

File = dict[str, Any]
UNDOING_TIME = 10.0


def apply(running: RunningLab, lab: Lab, settings: Sequence[str], timeout: float | None) -> list[Change]:
    if what := next(_needing_restart(running.state, lab), None):
        raise InputError(f"{what} needs a restart, so nothing has changed; use `agentd lab down`, then `up`")
    _try_plugins(lab)
    with running.changing(), Fleet(running.state) as fleet:
        old = deepcopy(running.state)
        alive = running.pids()
        if silent := sorted(alive.keys() - fleet.statuses(alive).keys()):
            cure = f"try again, or stop it with `agentd lab node {old.source} {silent[0]} down`"
            raise AgentdError(f"{silent[0]} does not answer, so nothing has changed; {cure}")
        _check_capacities(fleet, lab)
        try:
            _adopt(running, lab, settings)
        except BaseException:
            running.state = old
            raise
        new = running.state
        edited = [node for node in old.agents if not running.file_is_as_written(node, old.agents[node].file)]
        new_code = new.plugins_fingerprint != old.plugins_fingerprint
        nodes = [
            node for node in new.agents if new_code or node in edited or new.agents[node].file != old.agents[node].file
        ]
        wires = [key for key in old.links | new.links if old.links.get(key) != new.links.get(key)]
        wanted = {node: new.agents[node].file for node in nodes}
        harmless = {node: _sparing_calls(old.agents[node].file, wanted[node]) for node in nodes}
        patience = running.patience(timeout)
        try:
            running.rewire([key for key in wires if key not in old.links])  # or dials would leave by another way
            # First all that an agent might refuse and that can be undone, and only then what moves calls.
            _reload(running, fleet, harmless, patience)
            _reload(running, fleet, {node: file for node, file in wanted.items() if file != harmless[node]}, patience)
            running.rewire(wires)
        except AgentdError as error:
            running.state = old
            with suppress(AgentdError):  # it may be the same agent that still does not answer
                _reload(running, fleet, {node: old.agents[node].file for node in nodes}, min(patience, UNDOING_TIME))
            running.rewire(wires)
            raise AgentdError(f"{error}; every agent has been put back as it was") from None
    try:
        running.converge(timeout)
    except AgentdError as error:
        raise AgentdError(f"the agents have taken the change, but {error}") from None
    return changes_between(old, new, edited)


def _sparing_calls(old: File, new: File) -> File:
    """The new file, but with the old links, of which only the capacities change."""
    capacities = {(link["neighbor"], link["id"]): link["capacity"] for link in new["links"]}
    links = [
        link | {"capacity": capacities.get((link["neighbor"], link["id"]), link["capacity"])} for link in old["links"]
    ]
    return new | {"links": links}


def _needing_restart(state: LabState, lab: Lab) -> Iterator[str]:
    place, nodes = lab.document.place, set(lab.topology.nodes)
    if added := sorted(nodes - state.agents.keys()):
        yield f"{place(('topology',))}: adding the node {added[0]}"
    if removed := sorted(state.agents.keys() - nodes):
        yield f"{place(('topology',))}: removing the node {removed[0]}"
    if any(agent.file["flat"] != lab.topology.flat for agent in state.agents.values()):
        yield f"{place(('topology', 'flat'))}: a change of `flat`"
    for node, agent in state.agents.items():
        if agent.file["plugins"]["dataplane"] != lab.selections[node].written["dataplane"]:
            yield f"{place(('plugins', 'dataplane'))}: a change of the data plane"
    for key, value in (image_sources(lab) if state.image_sources else {}).items():
        if state.image_sources[key] != value:
            yield f"{place((key,))}: a change of `{key}`"


def _try_plugins(lab: Lab) -> None:
    for node, selection in {id(one): (node, one) for node, one in lab.selections.items()}.values():
        try:
            Host(node, lab.seed, lab.registry, selection.choices)
        except PluginError as error:
            raise InputError(f"{lab.document.place(('plugins',))}: {error}") from None


def _check_capacities(fleet: Fleet, lab: Lab) -> None:
    """The agents check this too, but by then others might have dropped links."""
    for node, counters in fleet.counters().items():
        capacities = {config.key: config.capacity for config in lab.topology.outgoing[node]}
        for link in counters.links:
            if link.reserved > capacities.get((link.head, link.id), link.reserved):
                raise AgentdError(
                    f"the link from {node} to {link.head} has {format_bandwidth(link.reserved)} reserved, "
                    "more than its new capacity, so nothing has changed; release some calls, or stop the load, first"
                )


def _adopt(running: RunningLab, lab: Lab, settings: Sequence[str]) -> None:
    """A link that `lab link` or an event has set stays so, unless the file's own `up` for it has changed."""
    state, links = running.state, {}
    for link in lab.topology.links:
        known = state.links.get(key_of(link), LinkState(link.up, link.up))
        links[key_of(link)] = LinkState(known.up if known.declared == link.up else link.up, link.up, known.subnet)
    # Removed links keep their subnets until the new ones have theirs, since their networks still stand.
    state.links |= links
    files = running.files_for(lab)
    state.links = links
    for node, file in files.items():
        for entry in file["links"]:
            entry["up"] = links[link_key(node, entry["neighbor"], entry["id"])].up
    running.remember(lab, files)
    state.applied, state.aliases = list(settings), dict(lab.topology.aliases)


def _reload(running: RunningLab, fleet: Fleet, files: Mapping[Name, File], patience: float) -> None:
    """Returns once every agent that runs has reread its file, and raises if one has refused it."""
    if not files:
        return
    before = fleet.statuses(files.keys() & running.pids().keys())
    for node, file in files.items():
        running.state.agents[node].file = file
    running.reload(files)
    give_up = time.monotonic() + patience
    waiting, refusals = set(before), []
    while waiting:
        for node, status in fleet.statuses(waiting).items():
            if (status.boot, status.reloads) != (before[node].boot, before[node].reloads):
                waiting.remove(node)
                if status.reload_error:
                    refusals.append(f"{node} refused the change: {status.reload_error}")
        if waiting and time.monotonic() > give_up:
            raise AgentdError(f"{min(waiting)} has not reread its file in {patience:g}s")
        time.sleep(POLL)
    if refusals:
        raise AgentdError(refusals[0])
