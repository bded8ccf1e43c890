"""The commands that run and inspect one agent."""

from functools import partial
from typing import Annotated

from typer import Argument, Option

from agentd import api
from agentd.cli import describe_agents
from agentd.cli.options import Agent, Certificates, Json, WhichLab, commands
from agentd.cli.output import report

app = commands()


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
    topic: Annotated[str, Argument(metavar="|".join(describe_agents.TOPICS))],
    agent: Agent,
    lab: WhichLab = None,
    tls: Certificates = None,
    as_json: Json = False,
) -> None:
    """Inspect a running agent."""
    report(as_json, partial(api.show, topic, agent, lab=lab, tls=tls), lambda rows: describe_agents.TOPICS[topic](rows))
