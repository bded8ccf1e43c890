"""Commands that talk to one running agent: `host:port`, or a node's name in a running lab."""

import json
import os
from collections.abc import Iterator
from typing import Any

from agentd.api.arguments import Amount, PathLike, argument, bandwidth_of, bounds_from, duration_of, one_of
from agentd.daemon.client import AgentUnavailable, Client
from agentd.daemon.records import as_dict
from agentd.lab.finding import known_labs, lab_of, running_lab
from agentd.lab.state import LabState
from agentd.model.matches import parse_match
from agentd.model.names import check_name, suggestion
from agentd.model.qos import COST, DELAY, JITTER, bound_on
from agentd.model.units import seconds

TOPICS = ("neighbors", "links", "database", "calls", "failures", "plugins", "proportions")


def connect(agent: str, *, lab: PathLike | None = None, tls: PathLike | None = None) -> Client:
    """A typed client, for more than one request. `lab` is needed only where several run.

    `tls` is a folder with ca.crt, operator.crt and operator.key; by default the lab's, or else $AGENTD_TLS.
    """
    return _connect(agent, lab, tls)[0]


def call_setup(
    agent: str,
    destination: str,
    bandwidth: Amount,
    *,
    max_delay: Amount | None = None,
    max_jitter: Amount | None = None,
    max_cost: int | None = None,
    holding: Amount | None = None,
    lease: Amount | None = None,
    call_id: str = "",
    attempt: int = 0,
    match: str | None = None,
    lab: PathLike | None = None,
    tls: PathLike | None = None,
) -> dict[str, Any]:
    """Places a call, which lasts until released if it has no `holding` or `lease`. A blocked call is no error.

    With a `call_id` it is safe to repeat. To use the id of a call that has just ended, raise `attempt`.
    `match`, like udp:5001 or tcp:5001, names the packets that a data plane is to steer.
    """
    bits, bounds = bandwidth_of(bandwidth), bounds_from(max_delay, max_jitter, max_cost)
    lifetimes = duration_of("--holding", holding), duration_of("--lease", lease)
    delay, jitter, hold, leased = (
        None if duration is None else seconds(duration)
        for duration in (bound_on(bounds, DELAY), bound_on(bounds, JITTER), *lifetimes)
    )
    with argument("TO"):
        check_name(destination)
    if match is not None:
        with argument("--match"):
            parse_match(match)
    client, state = _connect(agent, lab, tls)
    with client:
        destination = state.aliases.get(destination, destination) if state else destination
        cost = bound_on(bounds, COST)
        outcome = as_dict(
            client.setup(
                destination,
                bits,
                max_delay=delay,
                max_jitter=jitter,
                max_cost=cost,
                holding=hold,
                lease=leased,
                call_id=call_id,
                attempt=attempt,
                match=match,
            )
        )
    if state and destination not in state.agents:
        outcome["hint"] = suggestion(destination, [*state.agents, *state.aliases])
    return outcome


def call_release(
    agent: str, call_id: str, *, lab: PathLike | None = None, tls: PathLike | None = None
) -> dict[str, Any]:
    """Ends a call at its source."""
    with connect(agent, lab=lab, tls=tls) as client:
        client.release(call_id)
    return {"id": call_id, "released": True}


def call_renew(agent: str, call_id: str, *, lab: PathLike | None = None, tls: PathLike | None = None) -> dict[str, Any]:
    """Starts a call's lease afresh. `lease` is how long it now has."""
    with connect(agent, lab=lab, tls=tls) as client:
        return {"id": call_id, "lease": client.renew(call_id)}


def call_watch(agent: str, *, lab: PathLike | None = None, tls: PathLike | None = None) -> Iterator[dict[str, Any]]:
    """A source's present calls, then every change, until the agent goes."""
    with connect(agent, lab=lab, tls=tls) as client:
        yield from map(as_dict, client.watch())


def show(topic: str, agent: str, *, lab: PathLike | None = None, tls: PathLike | None = None) -> list[dict[str, Any]]:
    """`topic` is neighbors, links, database, calls, failures, plugins or proportions."""
    one_of("show", topic, *TOPICS)
    with connect(agent, lab=lab, tls=tls) as client:
        rows = [as_dict(record) for record in getattr(client, topic)()]
    return [row | {"options": json.loads(row["options"])} for row in rows] if topic == "plugins" else rows


def _connect(agent: str, lab: PathLike | None, tls: PathLike | None) -> tuple[Client, LabState | None]:
    if ":" in agent:
        ours = [one for one in known_labs() for known in one.agents.values() if known.address == agent and one.alive]
        return Client(agent, tls=tls or (ours[0].tls_folder if ours else os.environ.get("AGENTD_TLS") or None)), None
    state = lab_of(agent) if lab is None else running_lab(os.fspath(lab))
    node = state.node(agent)
    if not state.runs(node):
        raise AgentUnavailable(f"{node} is not running; start it with `agentd lab node {state.source} {node} up`")
    return Client(state.agents[node].address, tls=tls or state.tls_folder, node=node), state
