"""agentd call ..."""

import json
import shlex
import sys
from contextlib import suppress
from functools import partial
from typing import Annotated, Any

from typer import Argument, Exit, Option

from agentd import api
from agentd.cli import describe_agents, describe_runs
from agentd.cli.options import Agent, Bandwidth, Certificates, Json, MaxCost, MaxDelay, MaxJitter, WhichLab, commands
from agentd.cli.output import duration, note, report, say

app = commands("Place, renew, release and watch calls on a running agent.")


@app.command()
def setup(
    agent: Agent,
    destination: Annotated[str, Argument(metavar="TO", help="The destination node.")],
    bandwidth: Bandwidth,
    max_delay: MaxDelay = None,
    max_jitter: MaxJitter = None,
    max_cost: MaxCost = None,
    holding: Annotated[str | None, Option(metavar="TIME", help="End it after this long. 0s only probes.")] = None,
    lease: Annotated[str | None, Option(metavar="TIME", help="End it if it is not renewed for this long.")] = None,
    call_id: Annotated[str, Option("--id", metavar="ID", help="Name the call, which makes a repeat safe.")] = "",
    attempt: Annotated[
        int, Option(metavar="N", min=0, max=2**64 - 1, help="Raise it to reuse the id of a call that has just ended.")
    ] = 0,
    match: Annotated[
        str | None, Option(metavar="udp:PORT", help="Steer the packets to this port of TO. Also tcp:PORT.")
    ] = None,
    lab: WhichLab = None,
    tls: Certificates = None,
    as_json: Json = False,
) -> None:
    """Place a call, which lasts until released. Exits 1 if it is blocked, or repeats one that has ended."""
    work = partial(
        api.call_setup,
        agent,
        destination,
        bandwidth,
        max_delay=max_delay,
        max_jitter=max_jitter,
        max_cost=max_cost,
        holding=holding,
        lease=lease,
        call_id=call_id,
        attempt=attempt,
        match=match,
        lab=lab,
        tls=tls,
    )

    def describe(outcome: dict[str, Any]) -> None:
        describe_runs.outcome(outcome, destination)
        if outcome["detail"]:
            note(outcome["detail"])
        where = f"{agent} {outcome['id']}" + (f" --lab {shlex.quote(lab)}" if lab else "")
        where += f" --tls {shlex.quote(tls)}" if tls else ""
        if outcome["ended"]:
            note(f"this repeats an earlier request, whose call is gone; for a new one give --attempt {attempt + 1}")
        elif outcome["repeated"]:
            note("this repeats an earlier request, so nothing more was reserved")
        elif outcome["established"] and lease is not None:
            note(f"it ends unless `agentd call renew {where}` comes within every {lease}")
        elif outcome["established"] and holding is None:
            note(f"it lasts until `agentd call release {where}`")

    outcome = report(as_json, work, describe)
    if outcome["ended"] or not outcome["established"]:
        raise Exit(1)


@app.command()
def release(
    agent: Agent,
    call_id: Annotated[str, Argument(metavar="ID")],
    lab: WhichLab = None,
    tls: Certificates = None,
    as_json: Json = False,
) -> None:
    """End a call, at its source."""
    report(
        as_json, partial(api.call_release, agent, call_id, lab=lab, tls=tls), lambda _: say(f"call {call_id} released")
    )


@app.command()
def renew(
    agent: Agent,
    call_id: Annotated[str, Argument(metavar="ID")],
    lab: WhichLab = None,
    tls: Certificates = None,
    as_json: Json = False,
) -> None:
    """Start a call's lease afresh, at its source."""
    report(
        as_json,
        partial(api.call_renew, agent, call_id, lab=lab, tls=tls),
        lambda renewed: say(f"call {call_id} renewed for {duration(renewed['lease'])}"),
    )


@app.command()
def watch(
    agent: Agent,
    lab: WhichLab = None,
    tls: Certificates = None,
    as_json: Annotated[bool, Option("--json", help="Print each event as one line of JSON.")] = False,
) -> None:
    """Follow a source's calls as they are established, rerouted, dropped and released."""
    with suppress(KeyboardInterrupt):
        for event in api.call_watch(agent, lab=lab, tls=tls):
            if as_json:
                print(json.dumps(event))
            else:
                describe_agents.event(event)
            sys.stdout.flush()
