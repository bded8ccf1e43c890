"""The top-level commands."""

import json
from functools import partial
from importlib.metadata import version
from typing import Annotated, Any

from typer import Argument, Exit, Option

from agentd import api
from agentd.cli import (
    call_commands,
    chaos_commands,
    deploy_commands,
    describe_runs,
    describe_state,
    file_commands,
    lab_commands,
    progress,
    simulation_commands,
    study_commands,
    sweep_commands,
)
from agentd.cli.options import (
    Agent,
    Calls,
    Certificates,
    Json,
    Seed,
    Settings,
    WhichLab,
    commands,
)
from agentd.cli.output import note, report, say

app = commands()
app.add_typer(file_commands.app)
app.add_typer(simulation_commands.app)
app.add_typer(sweep_commands.app)
app.add_typer(study_commands.app)
app.add_typer(chaos_commands.app)
app.add_typer(deploy_commands.app)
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
def run(
    config: Annotated[str, Argument(metavar="CONFIG", help="The agent's own file.")],
    log_level: Annotated[str, Option(metavar="debug|info|warning|error", help="debug logs every call.")] = "info",
    log_format: Annotated[str, Option(metavar="text|json")] = "text",
    as_json: Annotated[bool, Option("--json", help="The same as --log-format json.")] = False,
    watch: Annotated[bool, Option("--watch", help="Also reread the file whenever it changes.")] = False,
    exit_with_stdin: Annotated[bool, Option("--exit-with-stdin", hidden=True)] = False,
) -> None:
    """Run one agent in the foreground. SIGHUP rereads its file, and SIGTERM ends it."""
    api.run(
        config,
        log_level=log_level,
        log_format="json" if as_json else log_format,
        watch=watch,
        exit_with_stdin=exit_with_stdin,
    )


@app.command()
def show(
    topic: Annotated[str, Argument(metavar="|".join(describe_state.TOPICS))],
    agent: Agent,
    lab: WhichLab = None,
    tls: Certificates = None,
    as_json: Json = False,
) -> None:
    """Inspect a running agent."""
    report(as_json, partial(api.show, topic, agent, lab=lab, tls=tls), lambda rows: describe_state.TOPICS[topic](rows))


@app.command()
def plugins(
    lab: Annotated[str | None, Argument(metavar="[FILE]", help="A lab or agent file, for its extra_plugins.")] = None,
    as_json: Json = False,
) -> None:
    """List the plugins and their options."""
    report(as_json, partial(api.plugins, lab), describe_state.installed_plugins)


@app.command("compile")
def compile_simulator(
    remove: Annotated[bool, Option("--remove", help="Go back to the source.")] = False, as_json: Json = False
) -> None:
    """Make simulations faster, with the same results. Takes a minute or two, and a C compiler."""

    def describe(answer: dict[str, Any]) -> None:
        state = "compiled" if answer["changed"] else "compiled already"
        say("The simulator runs from its source." if remove else f"The simulator is {state}, in {answer['folder']}.")

    report(as_json, partial(api.compile_simulator, remove=remove), describe)


@app.command()
def schema(
    which: Annotated[str, Argument(metavar="lab|agent")],
    _: Annotated[bool, Option("--json", hidden=True)] = True,
) -> None:
    """Print the JSON Schema of a lab's or an agent's file."""
    print(json.dumps(api.schema(which), indent=2))
