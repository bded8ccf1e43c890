"""Standard output has the answer, for people or as JSON. Progress and warnings go to standard error."""

import json
import sys
from collections.abc import Callable, Iterable, Sequence
from contextlib import redirect_stdout
from typing import TypeVar

from agentd.model.units import format_bandwidth, format_duration, microseconds

Answer = TypeVar("Answer")

UNWRAPPED = 10_000


def report(as_json: bool, work: Callable[[], Answer], describe: Callable[[Answer], None]) -> Answer:
    # A plugin's print() must not end up in the JSON.
    with redirect_stdout(sys.stderr):
        answer = work()
    if as_json:
        print(json.dumps(answer, indent=2))
    else:
        describe(answer)
    return answer


def say(text: str = "") -> None:
    print(printable(text))


def note(text: str) -> None:
    print(printable(text), file=sys.stderr, flush=True)


def printable(text: str) -> str:
    """Names from files and peers must not drive the terminal."""
    return "".join(char if char.isprintable() or char == "\n" else repr(char)[1:-1] for char in text)


def table(headers: Sequence[str], rows: Iterable[Sequence[object]], empty: str = "none") -> None:
    """A header that starts with `>` is of a column of numbers. With no headers, none are shown."""
    from rich.console import Console  # an agent prints no tables, and is the smaller for not loading this
    from rich.table import Table
    from rich.text import Text

    grid = Table(box=None, pad_edge=False, show_header=any(header.lstrip(">") for header in headers))
    for header in headers:
        grid.add_column(header.lstrip(">"), justify="right" if header.startswith(">") else "left", overflow="fold")
    for row in rows:
        grid.add_row(*(Text("-" if cell is None else printable(str(cell))) for cell in row))
    if not grid.row_count:
        say(empty)
        return
    console = Console(width=None if sys.stdout.isatty() else UNWRAPPED)
    with console.capture() as captured:
        console.print(grid)
    print("\n".join(line.rstrip() for line in captured.get().splitlines()))


def bandwidth(amount: int | None) -> str | None:
    return None if amount is None else format_bandwidth(amount, 2)


def duration(amount: float | None) -> str | None:
    return None if amount is None else format_duration(microseconds(amount), 2)


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def path(nodes: Sequence[str] | None) -> str | None:
    return " > ".join(nodes) if nodes else None


def first_few(names: Sequence[str], most: int = 4, separator: str = ", ") -> str:
    return separator.join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")
