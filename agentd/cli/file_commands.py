"""The commands that help to write a lab file, and check and draw it."""

import json
import shlex
from functools import partial
from typing import Annotated

from typer import Argument, Option

from agentd import api
from agentd.cli import describe_files
from agentd.cli.options import Json, Lab, Seed, Settings, commands
from agentd.cli.output import report, say

app = commands()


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
        describe_files.lab,
    )


@app.command()
def networks(
    words: Annotated[list[str] | None, Argument(metavar="[WORDS]", help="Parts of a name, like: zoo geant")] = None,
    as_json: Json = False,
) -> None:
    """List or search topohub's networks, each of which can stand for a lab."""
    report(as_json, partial(api.networks, words or ()), describe_files.networks)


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
def plugins(
    lab: Annotated[str | None, Argument(metavar="[FILE]", help="A lab or agent file, for its extra_plugins.")] = None,
    as_json: Json = False,
) -> None:
    """List the plugins and their options."""
    report(as_json, partial(api.plugins, lab), describe_files.installed_plugins)


@app.command()
def schema(
    which: Annotated[str, Argument(metavar="lab|agent")],
    _: Annotated[bool, Option("--json", hidden=True)] = True,
) -> None:
    """Print the JSON Schema of a lab's or an agent's file."""
    print(json.dumps(api.schema(which), indent=2))
