"""The commands that write what is needed to run agents elsewhere."""

from functools import partial
from typing import Annotated, Any

from typer import Argument, Option

from agentd import api
from agentd.cli.options import Json, Lab, Seed, Settings, commands
from agentd.cli.output import count, report, say

app = commands()

Out = Annotated[str, Option(metavar="DIR", help="The folder to write.")]


@app.command()
def deploy(
    target: Annotated[str, Argument(metavar="compose|containerlab|kubernetes|monitoring")],
    lab: Lab,
    out: Out,
    settings: Settings = None,
    seed: Seed = 0,
    tls: Annotated[bool, Option(help="Mutual TLS, with certificates in DIR/certs.")] = True,
    monitoring: Annotated[bool, Option(help="Include Prometheus and Grafana.")] = True,
    subnet: Annotated[str, Option(metavar="RANGE", help="For the containers and their links.")] = "198.18.0.0/16",
    prometheus_url: Annotated[
        str, Option(metavar="URL", help="For `monitoring`: where your Grafana reaches your Prometheus.")
    ] = "http://127.0.0.1:9090",
    force: Annotated[bool, Option("--force", help="Replace files that were edited.")] = False,
    as_json: Json = False,
) -> None:
    """Write the files that run a lab elsewhere, or that monitor a running one."""
    work = partial(
        api.deploy,
        target,
        lab,
        out,
        settings=settings or (),
        seed=seed,
        tls=tls,
        monitoring=monitoring,
        subnet=subnet,
        prometheus_url=prometheus_url,
        force=force,
    )
    report(as_json, work, partial(_deployed, target))


@app.command()
def certs(
    out: Out,
    lab: Annotated[str | None, Argument(metavar="[LAB]", help="Make one for each of its nodes.")] = None,
    nodes: Annotated[list[str] | None, Option("--node", metavar="NAME", help="And for this one. Repeatable.")] = None,
    settings: Settings = None,
    seed: Seed = 0,
    as_json: Json = False,
) -> None:
    """Make the certificates for mutual TLS. Those that DIR has already are kept."""
    report(as_json, partial(api.certs, lab, out, nodes=nodes or (), settings=settings or (), seed=seed), _certified)


def _deployed(target: str, written: dict[str, Any]) -> None:
    say(f"wrote {count(len(written['files']), 'file')} for {count(len(written['agents']), 'agent')}. To start:\n")
    for command in written["commands"]:
        say(f"    {command}")
    say()
    first = written["agents"][0]
    if target == "monitoring":
        say("Give Grafana the folder grafana/provisioning. Write these again after each `lab up`, as ports change.")
        return
    if target == "kubernetes" and any(name.startswith("image/") for name in written["files"]):
        say("The cluster must have that image: load it, or push it and write these again with --set images.agent=NAME.")
    tls = f" --tls {written['tls']}" if written["tls"] else ""
    say(f"{first['node']} is at {first['address']}{tls}; --json lists every agent's address.")
    if written["dashboard"]:
        say(f"The dashboard will be at {written['dashboard']}")


def _certified(issued: dict[str, Any]) -> None:
    node, section = next(iter(issued["nodes"].items()))
    say(f"made {count(len(issued['made']) // 2, 'certificate')} in {issued['folder']}")
    say(f"In the file of {node}:  tls: {{ca: {section['ca']}, cert: {section['cert']}, key: {section['key']}}}")
    say(f"With `agentd call` and `agentd show`:  --tls {issued['folder']}")
    say("Keep ca.key to add nodes later, and give it to no agent.")
