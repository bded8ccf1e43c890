"""agentd lab ..."""

import sys
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

from agentd import api
from agentd.cli import describe_labs, describe_runs, describe_top, progress
from agentd.cli.options import Calls, Json, Lab, Seed, Settings, Timeout, commands
from agentd.cli.output import count, note, report, say

app = commands("Run a lab as real agents on this machine.")

Runtime = Annotated[str, Option(metavar="process|docker", help="What the agents run as.")]
UseTls = Annotated[bool | None, Option("--tls/--no-tls", help="Mutual TLS. [default: on for containers]")]
Monitoring = Annotated[bool, Option(help="Run Prometheus and Grafana beside containers.")]
UpOrDown = Annotated[str, Argument(metavar="up|down")]
# A script may pass the same --set to every lab command. These act on the lab as it was started.
Ignored = Annotated[list[str] | None, Option("--set", hidden=True)]


@app.command()
def run(
    lab: Lab,
    settings: Settings = None,
    seed: Seed = 0,
    runtime: Runtime = "process",
    tls: UseTls = None,
    monitoring: Monitoring = True,
    timeout: Timeout = None,
    calls: Calls = None,
    as_json: Json = False,
) -> None:
    """Start the agents, offer the traffic, and stop them."""
    work = partial(
        api.lab_run,
        lab,
        settings=settings or (),
        seed=seed,
        runtime=runtime,
        tls=tls,
        monitoring=monitoring,
        notify=note,
        timeout=timeout,
        calls=calls,
        progress=progress.rows(),
    )
    report(as_json, work, describe_runs.result)


@app.command()
def up(
    lab: Lab,
    settings: Settings = None,
    seed: Seed = 0,
    runtime: Runtime = "process",
    tls: UseTls = None,
    monitoring: Monitoring = True,
    timeout: Timeout = None,
    as_json: Json = False,
) -> None:
    """Start a lasting lab, with no traffic."""
    work = partial(
        api.lab_up,
        lab,
        settings=settings or (),
        seed=seed,
        runtime=runtime,
        tls=tls,
        monitoring=monitoring,
        timeout=timeout,
        notify=note,
    )
    report(as_json, work, describe_labs.status)


@app.command()
def down(lab: Lab, _: Ignored = None, as_json: Json = False) -> None:
    """Stop a lab, and remove its files."""

    def describe(answer: dict[str, Any]) -> None:
        say(f"stopped {count(answer['stopped'], 'agent')}" if answer["stopped"] else f"{lab} was not running")

    report(as_json, partial(api.lab_down, lab), describe)


@app.command()
def status(lab: Lab, _: Ignored = None, as_json: Json = False) -> None:
    """List a lab's agents, with their addresses."""
    report(as_json, partial(api.lab_status, lab), describe_labs.status)


@app.command()
def apply(lab: Lab, settings: Settings = None, timeout: Timeout = None, as_json: Json = False) -> None:
    """Swap plugins, and change links and timers, to match the file. No call drops for a swap."""
    report(as_json, partial(api.lab_apply, lab, settings=settings or (), timeout=timeout), describe_labs.applied)


@app.command()
def load(
    lab: Lab,
    settings: Settings = None,
    seed: Annotated[int | None, Option(metavar="N", help="Seeds the traffic. [default: that of `lab up`]")] = None,
    forever: Annotated[bool, Option("--forever", help="Go on until Ctrl-C, or --stop.")] = False,
    detach: Annotated[bool, Option("--detach", help="Go on in the background.")] = False,
    stop: Annotated[bool, Option("--stop", help="End the load in the background, and print its result.")] = False,
    calls: Calls = None,
    marker: Annotated[Path | None, Option("--touch-when-started", hidden=True)] = None,
    as_json: Json = False,
) -> None:
    """Offer the lab's traffic and events to the running lab."""
    options: dict[str, Any] = {"settings": settings or (), "seed": seed, "forever": forever, "calls": calls}
    if stop and (detach or calls):
        raise api.InputError(f"--stop: it starts no load; leave out {'--detach' if detach else '--calls'}")
    if stop:
        report(as_json, partial(api.lab_load_stop, lab), describe_labs.stopped_load)
    elif detach:
        report(as_json, partial(api.lab_load_detach, lab, **options), partial(describe_labs.detached, lab))
    else:
        shown: dict[str, Any] = {"started": marker.touch} if marker else {"progress": progress.rows()}
        report(as_json, partial(api.lab_load, lab, **options, **shown), describe_runs.result)


@app.command()
def top(
    lab: Lab,
    interval: Annotated[str, Option(metavar="TIME", help="The time between samples.")] = "2s",
    window: Annotated[str, Option(metavar="TIME", help="The time that each sample's figures cover.")] = "10s",
    samples: Annotated[
        int | None, Option("--count", "-n", metavar="N", help="Stop after N samples. [default: never; 1 with --json]")
    ] = None,
    _: Ignored = None,
    as_json: Json = False,
) -> None:
    """Watch a running lab's blocking, crankbacks and plugins."""
    watch = partial(api.lab_top, lab, interval=interval, window=window)
    if as_json:
        report(as_json, partial(watch, count=1 if samples is None else samples), print)
        return
    display = describe_top.screen() if sys.stdout.isatty() else describe_top.lines()
    with suppress(KeyboardInterrupt), display as show:
        watch(count=samples, progress=show)


@app.command("exec")
def execute(
    lab: Lab,
    name: Annotated[str, Argument(metavar="NODE")],
    command: Annotated[list[str], Argument(metavar="-- COMMAND...")],
    _: Ignored = None,
    as_json: Json = False,
) -> None:
    """Run a command in a node's container, and exit as it does."""
    raise Exit(report(as_json, partial(api.lab_exec, lab, name, command, capture=as_json), lambda _: None)["status"])


@app.command()
def link(
    lab: Lab,
    one: Annotated[str, Argument(metavar="A")],
    other: Annotated[str, Argument(metavar="B")],
    state: UpOrDown,
    link_id: Annotated[
        str | None, Option("--id", metavar="ID", help="Only this one of several parallel links.")
    ] = None,
    silent: Annotated[bool, Option("--silent", help="Cut it without telling its ends. For containers.")] = False,
    timeout: Timeout = None,
    _: Ignored = None,
    as_json: Json = False,
) -> None:
    """Break or mend the link between two nodes."""
    work = partial(api.lab_link, lab, one, other, state, link_id=link_id, silent=silent, timeout=timeout)

    def describe(status: dict[str, Any]) -> None:
        down = [
            agent["node"]
            for agent in status["agents"]
            if agent["state"] == "down" and {one, other} & {agent["node"], agent["node"].rpartition(".")[2]}
        ]
        if state == "up" and down:
            say(f"the link between {one} and {other} is mended, and will come up with {' and '.join(down)}")
        else:
            say(f"the link between {one} and {other} is {state}, and the lab has converged")

    report(as_json, work, describe)


@app.command()
def node(
    lab: Lab,
    name: Annotated[str, Argument(metavar="NODE")],
    state: UpOrDown,
    timeout: Timeout = None,
    _: Ignored = None,
    as_json: Json = False,
) -> None:
    """Kill an agent, or start it again."""
    work = partial(api.lab_node, lab, name, state, timeout=timeout)
    report(as_json, work, lambda _: say(f"{name} is {state}, and the lab has converged"))
