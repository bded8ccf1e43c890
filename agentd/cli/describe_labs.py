"""What the lab commands print."""

import shlex
from typing import Any

from agentd.cli import describe_runs
from agentd.cli.output import first_few, note, say, table


def status(lab: dict[str, Any]) -> None:
    runs_as = "container" if lab["runtime"] == "docker" else "pid"
    places = ["address", "metrics", runs_as, *["ip"] * any(agent["ip"] for agent in lab["agents"])]
    table(
        ("node", "state", ">links up", *places, "leads"),
        (
            (
                agent["node"],
                agent["state"],
                f"{agent['links_up']}/{agent['links']}",
                *(agent[key] for key in places),
                " ".join(agent["leads"]),
            )
            for agent in lab["agents"]
        ),
    )
    tls, load = lab["tls"], lab["load"]
    say()
    rows = {
        "files": lab["folder"],
        "logs": "docker logs CONTAINER" if runs_as == "container" else "beside each agent's file",
        "TLS": tls and f"other clients need ca.crt, operator.crt and operator.key from {tls['folder']}",
        "load": f"running in the background, as process {load['pid']}" if load else lab["load_failure"],
        "Prometheus": lab["prometheus"],
        "dashboard": lab["dashboard"],
    }
    for name, value in rows.items():
        if value:
            say(f"{name:<10}  {value}")
    warned: dict[str, list[str]] = {}
    for agent in lab["agents"]:
        for warning in agent["dataplane_warnings"]:
            warned.setdefault(warning, []).append(agent["node"])
    for warning, nodes in warned.items():
        say(f"data plane  on {_where(lab, nodes)}: {warning}")


def _where(lab: dict[str, Any], nodes: list[str]) -> str:
    if len(nodes) == len(lab["agents"]):
        return "all"
    return first_few(nodes, separator=" ")


def applied(lab: dict[str, Any]) -> None:
    rows = (
        (change["what"], change["before"], change["after"], _where(lab, change["nodes"])) for change in lab["changes"]
    )
    table(("changed", "from", "to", "on"), rows, empty="nothing has changed for the agents")
    if lab["settings"]:
        note(f"laid over the file: {' '.join(f'--set {shlex.quote(setting)}' for setting in lab['settings'])}")
    if lab["load"]:
        note("the load in the background keeps its traffic and events; to change those, stop it and start it again")


def detached(lab: str, load: dict[str, Any]) -> None:
    say(f"the load runs as process {load['pid']}; `agentd lab load {shlex.quote(lab)} --stop` ends it, with its result")


def stopped_load(result: dict[str, Any] | None) -> None:
    if result is None:
        say("no load was running in the background")
    else:
        describe_runs.result(result)
