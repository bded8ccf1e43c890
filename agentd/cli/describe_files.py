"""A lab file, and the networks and plugins that one can name, for people."""

from typing import Any

from agentd.cli.output import count, duration, say, table

Rows = list[dict[str, Any]]

MOST_NAMES = 60
MOST_RENAMES = 8


def lab(lab: dict[str, Any]) -> None:
    say(f"{lab['name']}: {', '.join(count(lab[key], key[:-1]) for key in ('nodes', 'links', 'groups', 'components'))}")
    say(f"nodes: {_some(lab['node_names'])}")
    for group, ports in list(lab["group_ports"].items())[:MOST_NAMES]:
        say(f"group {group}, with {count(len(ports), 'port')}" + (f": {_some(ports)}" if ports else ""))
    say(
        f"traffic: {count(lab['flows'], 'flow')}, about {count(lab['calls'], 'call')} in {duration(lab['duration'])}, "
        f"load {lab['load']:.3f}; {count(lab['events'], 'event')}"
    )
    renames = set([line for line in lab["assumed"] if line.startswith("renamed")][MOST_RENAMES:])
    for line in lab["assumed"]:
        if line not in renames:
            say(f"assumed: {line}")
    if renames:
        say(f"assumed: {len(renames)} more renamed; --json lists them")


def networks(rows: Rows) -> None:
    table(
        ("name", ">nodes", ">links", ">demands"),
        (list(row.values()) for row in rows),
        empty="no network has such a name; `agentd networks` lists them all",
    )


def _some(names: list[str]) -> str:
    return " ".join(names[:MOST_NAMES]) + (" ..." if len(names) > MOST_NAMES else "")


def installed_plugins(listing: dict[str, Rows]) -> None:
    for kind, plugins in listing.items():
        options = [list(plugin["options"].get("properties", ())) for plugin in plugins]
        shared = [option for option in next(iter(options), ()) if all(option in own for own in options)]
        say(kind + (f" (all take {', '.join(shared)})" if shared else ""))
        for plugin, own in zip(plugins, options, strict=True):
            say(f"  {plugin['name'] + '*' * plugin['default']:<20}{_first_paragraph(plugin['description'])}")
            if further := [option for option in own if option not in shared]:
                say(f"  {'':<20}options: {', '.join(further)}")
        say()
    say("* is the default. --json describes each option.")


def _first_paragraph(text: str) -> str:
    return " ".join(text.partition("\n\n")[0].split())
