"""The top-level commands."""

import json
import shlex
import time
from functools import partial
from importlib.metadata import version
from typing import Annotated

from typer import Argument, Exit, Option

from agentd import api
from agentd.cli import call_commands, describe_runs, describe_state, lab_commands, progress, study_commands
from agentd.cli.options import (
    Agent,
    Bandwidth,
    Calls,
    Json,
    Lab,
    MaxCost,
    MaxDelay,
    MaxJitter,
    Seed,
    Settings,
    WhichLab,
    commands,
)
from agentd.cli.output import count, note, report, say

app = commands()
app.add_typer(lab_commands.app, name="lab")
app.add_typer(call_commands.app, name="call")


def _print_version(wanted: bool) -> None:
    if wanted:
        say(f"agentd {version('qos-agentd')}")
        raise Exit


@app.callback()
def _agentd(
    _: Annotated[bool, Option("--version", callback=_print_version, is_eager=True, help="Print the version.")] = False,
) -> None:
    """QoS routing with hierarchical link state, reservations and crankback, live or simulated.

    Start with `agentd demo`. Exit status: 0 done, 1 failed or blocked, 2 bad usage or input.
    """


@app.command()
def demo(settings: Settings = None, seed: Seed = 0, calls: Calls = None, as_json: Json = False) -> None:
    """Run real agents on a real backbone, and offer them calls."""
    note("Starting one agent for each of the 19 routers of MCI's backbone ...")
    work = partial(api.demo, settings=settings or (), seed=seed, calls=calls, progress=progress.rows())
    report(as_json, work, describe_runs.result)
    note("\n`agentd init` writes this lab to a file, to edit and then `agentd simulate` or `agentd lab run`.")


@app.command()
def init(file: Annotated[str, Argument(metavar="[FILE]")] = "lab.yaml", as_json: Json = False) -> None:
    """Write the demo's lab file, commented, to edit."""
    report(as_json, partial(api.init, file), lambda _: say(f"wrote {file}; try `agentd simulate {shlex.quote(file)}`"))


@app.command()
def check(
    lab: Lab,
    export: Annotated[str | None, Option(metavar="FILE", help="Write a lab file with every link spelt out.")] = None,
    settings: Settings = None,
    seed: Seed = 0,
    as_json: Json = False,
) -> None:
    """Validate and describe a lab."""
    report(
        as_json,
        partial(api.check, lab, settings=settings or (), seed=seed, export=export),
        describe_state.lab,
    )


@app.command()
def draw(
    lab: Lab,
    out: Annotated[str, Option(metavar="FILE", help="Ends in .svg or .png.")],
    view: Annotated[str | None, Option(metavar="NODE", help="Show what this node sees of the network.")] = None,
    settings: Settings = None,
    seed: Seed = 0,
    as_json: Json = False,
) -> None:
    """Draw a map of a lab, with its groups and leaders."""
    work = partial(api.draw, lab, out, view=view, settings=settings or (), seed=seed)
    report(as_json, work, lambda drawn: say(f"wrote {drawn['file']}"))


@app.command()
def simulate(
    lab: Lab,
    settings: Settings = None,
    seed: Seed = 0,
    oracle: Annotated[bool, Option("--oracle", help="Also count the calls that had a route in truth.")] = False,
    invariants: Annotated[bool, Option("--check", help="Verify the protocol's invariants throughout.")] = False,
    calls: Calls = None,
    as_json: Json = False,
) -> None:
    """Run a lab's traffic in virtual time."""

    def work() -> dict[str, object]:
        started = time.monotonic()
        with progress.bar() as shown:
            result = api.simulate(
                lab,
                settings=settings or (),
                seed=seed,
                oracle=oracle,
                check=invariants,
                calls=calls,
                progress=shown,
            )
        note(f"simulated {count(result['calls']['requested'], 'call')} in {time.monotonic() - started:.1f}s")
        return result

    report(as_json, work, describe_runs.result)


@app.command()
def trace(
    lab: Lab,
    source: Annotated[str, Argument(metavar="FROM")],
    destination: Annotated[str, Argument(metavar="TO")],
    bandwidth: Bandwidth,
    max_delay: MaxDelay = None,
    max_jitter: MaxJitter = None,
    max_cost: MaxCost = None,
    settings: Settings = None,
    seed: Seed = 0,
    as_json: Json = False,
) -> None:
    """Follow one call across the idle simulated network. Exits 1 if it is blocked."""
    work = partial(
        api.trace,
        lab,
        source,
        destination,
        bandwidth,
        max_delay=max_delay,
        max_jitter=max_jitter,
        max_cost=max_cost,
        settings=settings or (),
        seed=seed,
    )
    if not report(as_json, work, partial(describe_runs.trace, destination=destination))["established"]:
        raise Exit(1)


app.command()(study_commands.optimum)


@app.command()
def run(
    config: Annotated[str, Argument(metavar="CONFIG", help="The agent's own file.")],
    log_level: Annotated[str, Option(metavar="debug|info|warning|error", help="debug logs every call.")] = "info",
    log_format: Annotated[str, Option(metavar="text|json")] = "text",
    as_json: Annotated[bool, Option("--json", help="The same as --log-format json.")] = False,
    exit_with_stdin: Annotated[bool, Option("--exit-with-stdin", hidden=True)] = False,
) -> None:
    """Run one agent in the foreground. SIGHUP rereads its file, and SIGTERM ends it."""
    api.run(
        config,
        log_level=log_level,
        log_format="json" if as_json else log_format,
        exit_with_stdin=exit_with_stdin,
    )


@app.command()
def show(
    topic: Annotated[str, Argument(metavar="|".join(describe_state.TOPICS))],
    agent: Agent,
    lab: WhichLab = None,
    as_json: Json = False,
) -> None:
    """Inspect a running agent."""
    report(as_json, partial(api.show, topic, agent, lab=lab), lambda rows: describe_state.TOPICS[topic](rows))


@app.command()
def plugins(
    lab: Annotated[str | None, Argument(metavar="[FILE]", help="A lab or agent file, for its extra_plugins.")] = None,
    as_json: Json = False,
) -> None:
    """List the plugins and their options."""
    report(as_json, partial(api.plugins, lab), describe_state.installed_plugins)


@app.command()
def schema(
    which: Annotated[str, Argument(metavar="lab|agent")],
    _: Annotated[bool, Option("--json", hidden=True)] = True,
) -> None:
    """Print the JSON Schema of a lab's or an agent's file."""
    print(json.dumps(api.schema(which), indent=2))
