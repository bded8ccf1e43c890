"""The whole command line: its groups of commands, in the order of --help, and the demo."""

from functools import partial
from importlib.metadata import version
from typing import Annotated

from typer import Exit, Option

from agentd import api
from agentd.cli import (
    agent_commands,
    call_commands,
    chaos_commands,
    deploy_commands,
    describe_runs,
    file_commands,
    lab_commands,
    progress,
    simulation_commands,
    study_commands,
    sweep_commands,
)
from agentd.cli.options import Calls, Json, Seed, Settings, commands
from agentd.cli.output import note, report, say

app = commands()
app.add_typer(file_commands.app)
app.add_typer(simulation_commands.app)
app.add_typer(sweep_commands.app)
app.add_typer(study_commands.app)
app.add_typer(chaos_commands.app)
app.add_typer(agent_commands.app)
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
