"""Sweeps and failures, for people."""

from typing import Any

from agentd.cli.output import count, duration, first_few, say, table
from agentd.model.intervals import format_interval

Row = dict[str, Any]

_COLUMNS = {
    ">blocking %": ("blocking", 100),
    ">change": ("blocking_diff", 100),
    ">success %": ("success_rate", 100),
    ">crankbacks\n/100 calls": ("crankbacks_per_call", 100),
    ">adverts/s": ("adverts_per_second", 1),
}


def sweep(rows: list[Row]) -> None:
    from rich.markup import escape  # an agent must not load rich

    # A key may hold brackets, and is folded to spare the width.
    keys = [escape(".\n".join(key.rsplit(".", 1))) for key in rows[0]["settings"]]
    columns = {header: how for header, how in _COLUMNS.items() if any(row.get(how[0]) is not None for row in rows)}
    table(
        (*keys, ">seeds", *columns),
        ((*row["settings"].values(), row["seeds"], *(_cell(row, *how) for how in columns.values())) for row in rows),
    )
    say()
    _say_intervals(rows)
    if any(row["baseline"] for row in rows):
        say("`change` is in points of blocking, seed by seed, from the first row that was offered the same calls.")


def whatif(rows: list[Row]) -> None:
    if not (ran := [row for row in rows if row["seeds"]]):
        say("no failure was simulated")
        return
    first = ran[0]
    say(
        f"With no failure, {_cell(first, 'baseline_blocking', 100)}% of the "
        f"{count(round(first['requested']), 'call')} after {duration(first['at'])} are blocked."
    )
    say(f"Each failure comes then, with {count(round(first['in_progress']), 'call')} in progress, and lasts.\n")
    table(
        (
            "failure",
            ">blocking %",
            ">change",
            ">collateral\nblocking %",
            ">rerouted",
            ">dropped",
            ">collateral\ndropped",
            "cuts off",
        ),
        map(_failure, rows),
    )
    say()
    _say_intervals(rows)
    if any(row["kind"] == "node" for row in rows):
        say("`collateral` leaves out the calls to and from the failed node.")


def _failure(row: Row) -> tuple[object, ...]:
    def calls(name: str) -> str | None:
        return None if row[name] is None else f"{row[name]:,.1f}".removesuffix(".0")

    is_node = row["kind"] == "node"
    return (
        row["failure"],
        _cell(row, "blocking", 100),
        _cell(row, "blocking_diff", 100),
        _cell(row, "collateral_blocking", 100) if is_node else None,
        calls("rerouted"),
        calls("dropped"),
        calls("collateral_dropped") if is_node else None,
        first_few(row["cut_off"], 3),
    )


def _cell(row: Row, name: str, factor: float) -> str | None:
    return format_interval(row[name], row[f"{name}_ci"], factor)


def _say_intervals(rows: list[Row]) -> None:
    if any(row["seeds"] > 1 for row in rows):
        say("± is half of a 95% interval over the seeds.")
    elif any(row["seeds"] for row in rows):
        say("One seed gives no intervals; for those, use --seeds 5.")
