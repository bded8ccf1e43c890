"""A running agent's state and events, for people."""

import json
from collections.abc import Callable
from typing import Any

from agentd.cli.describe_runs import link_name
from agentd.cli.output import bandwidth, count, duration, path, say, table

Rows = list[dict[str, Any]]


def event(event: dict[str, Any]) -> None:
    call = event["call"]
    if call is None:
        say("watching for changes; Ctrl-C stops")
        return
    what = call["state"] if event["kind"] == "snapshot" else event["kind"]
    detail = path(call["path"]) or ": ".join(filter(None, (event["cause"], event["detail"])))
    say(
        f"{call['id']}  {what:<11}  {bandwidth(call['bandwidth'])} to {call['destination']}"
        + (f": {detail}" if detail else "")
    )


def _neighbors(rows: Rows) -> None:
    table(
        ("neighbor", "id", "state", ">for", "address", "why"),
        (
            (
                row["neighbor"],
                row["id"],
                row["state"],
                duration(row["age"]),
                row["address"],
                row["reason"] or "",
            )
            for row in rows
        ),
    )


def _links(rows: Rows) -> None:
    wired = any(row["interface"] for row in rows)
    table(
        (
            "neighbor",
            "id",
            "state",
            ">capacity",
            ">reserved",
            ">advertised free",
            ">delay",
            ">jitter",
            ">cost",
            ">calls",
            *["interface"] * wired,
        ),
        (
            (
                row["neighbor"],
                row["id"],
                "up" if row["up"] else "down",
                *(bandwidth(row[key]) for key in ("capacity", "reserved", "advertised")),
                *(duration(row[key]) for key in ("delay", "jitter")),
                row["cost"],
                row["calls"],
                *[row["interface"]] * wired,
            )
            for row in rows
        ),
    )


def _database(adverts: Rows) -> None:
    rows: list[tuple[object, ...]] = []
    live = [advert for advert in adverts if not advert["withdrawn"]]
    for advert in live:
        about = advert["subject"]
        if advert["kind"] != "node":
            about = f"group {about}, led by {advert['writer']}" + (
                f", by way of {advert['port']}" if advert["port"] else ""
            )
        lines = [("link", edge) for edge in advert["links"]] + [("across", edge) for edge in advert["crossings"]]
        heading = (about, advert["counter"], duration(round(advert["lifetime"])), advert["bytes"])
        if not lines:
            rows.append((*heading, "no links", "", "", "", ""))
        for sort, edge in lines:
            values = (
                bandwidth(edge["bandwidth"]),
                duration(edge["delay"]),
                duration(edge["jitter"]),
                edge["cost"],
            )
            rows.append((*heading, f"{sort} {link_name(edge['tail'], edge['head'], edge['id'])}", *values))
            heading = ("", "", "", "")
    table(("advert", ">version", ">expires", ">bytes", "says", ">free", ">delay", ">jitter", ">cost"), rows)
    if len(live) < len(adverts):
        say(f"\nand {count(len(adverts) - len(live), 'withdrawal')}, which --json lists")


def _calls(rows: Rows) -> None:
    matched = any(row["match"] for row in rows)
    table(
        ("id", "state", "from", "to", ">bandwidth", ">lease left", "path", *["match"] * matched),
        (
            (
                row["id"],
                row["state"],
                row["source"],
                row["destination"],
                bandwidth(row["bandwidth"]),
                duration(row["lease_left"]),
                path(row["path"]),
                *[row["match"]] * matched,
            )
            for row in rows
        ),
        empty="no calls",
    )


def _failures(rows: Rows) -> None:
    table(
        (">ago", "what", "call", "from", "to", ">asked", "cause", "at", ">advertised", ">free"),
        (
            (
                duration(row["age"]),
                *(row[key] for key in ("kind", "id", "source", "destination")),
                bandwidth(row["bandwidth"]),
                row["cause"],
                row["link"],
                *(bandwidth(row[key]) for key in ("advertised", "free")),
            )
            for row in rows
        ),
        empty="no recent blocks or crankbacks",
    )


def _plugins(rows: Rows) -> None:
    def options(row: dict[str, Any]) -> str:
        shown = {key: value if isinstance(value, str) else json.dumps(value) for key, value in row["options"].items()}
        return " ".join(f"{key}={value}" for key, value in shown.items())

    table(
        ("kind", "plugin", ">calls", ">errors", ">time", "options"),
        ((row["kind"], row["name"], row["calls"], row["errors"], duration(row["time"]), options(row)) for row in rows),
    )


def _proportions(rows: Rows) -> None:
    table(
        ("to", "route", ">share", ">blocking", ">virtual capacity"),
        (
            (
                row["destination"],
                f"{path(row['path'])}{'' if row['up'] else '  (down; the next call moves its share)'}",
                f"{row['share']:.1%}",
                None if row["blocking"] is None else f"{row['blocking']:.1%}",
                None if row["virtual_capacity"] is None else f"{row['virtual_capacity']:.1f}",
            )
            for row in rows
        ),
        empty="no proportions: they need a `proportioning` plugin, and a call from this node",
    )


TOPICS: dict[str, Callable[[Rows], None]] = {
    "neighbors": _neighbors,
    "links": _links,
    "database": _database,
    "calls": _calls,
    "failures": _failures,
    "plugins": _plugins,
    "proportions": _proportions,
}
