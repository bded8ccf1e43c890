"""agentd lab ..."""

from functools import partial
from typing import Annotated, Any

from typer import Argument, Option

from agentd import api
from agentd.cli import describe_runs, describe_state, progress
from agentd.cli.options import Calls, Json, Lab, Runtime, Seed, Settings, Timeout, commands
from agentd.cli.output import count, report, say

app = commands("Run a lab as real agents on this machine.")

UpOrDown = Annotated[str, Argument(metavar="up|down")]
# A script may pass the same --set to every lab command. These act on the lab as it was started.
Ignored = Annotated[list[str] | None, Option("--set", hidden=True)]


@app.command()
def run(
    lab: Lab,
    settings: Settings = None,
    seed: Seed = 0,
    runtime: Runtime = "process",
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
    timeout: Timeout = None,
    as_json: Json = False,
) -> None:
    """Start a lasting lab, with no traffic."""
    work = partial(api.lab_up, lab, settings=settings or (), seed=seed, runtime=runtime, timeout=timeout)
    report(as_json, work, describe_state.status)


@app.command()
def down(lab: Lab, _: Ignored = None, as_json: Json = False) -> None:
    """Stop a lab, and remove its files."""

    def describe(answer: dict[str, Any]) -> None:
        say(f"stopped {count(answer['stopped'], 'agent')}" if answer["stopped"] else f"{lab} was not running")

    report(as_json, partial(api.lab_down, lab), describe)


@app.command()
def status(lab: Lab, _: Ignored = None, as_json: Json = False) -> None:
    """List a lab's agents, with their addresses."""
    report(as_json, partial(api.lab_status, lab), describe_state.status)


@app.command()
def load(
    lab: Lab,
    settings: Settings = None,
    seed: Annotated[int | None, Option(metavar="N", help="Seeds the traffic. [default: that of `lab up`]")] = None,
    forever: Annotated[bool, Option("--forever", help="Go on until Ctrl-C.")] = False,
    calls: Calls = None,
    as_json: Json = False,
) -> None:
    """Offer the lab's traffic and events to the running lab."""
    work = partial(
        api.lab_load,
        lab,
        settings=settings or (),
        seed=seed,
        forever=forever,
        calls=calls,
        progress=progress.rows(),
    )
    report(as_json, work, describe_runs.result)


@app.command()
def link(
    lab: Lab,
    one: Annotated[str, Argument(metavar="A")],
    other: Annotated[str, Argument(metavar="B")],
    state: UpOrDown,
    link_id: Annotated[
        str | None, Option("--id", metavar="ID", help="Only this one of several parallel links.")
    ] = None,
    timeout: Timeout = None,
    _: Ignored = None,
    as_json: Json = False,
) -> None:
    """Break or mend the link between two nodes."""
    work = partial(api.lab_link, lab, one, other, state, link_id=link_id, timeout=timeout)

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
