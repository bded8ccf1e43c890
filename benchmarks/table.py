"""The rows that benchmarks report, each a figure of ours beside a peer's from the same run."""

from collections.abc import Iterable
from typing import NamedTuple

VERDICTS = {True: "met", False: "MISSED", None: "not measured"}


class Row(NamedTuple):
    what: str
    ours: str
    peer: str
    ratio: float | None
    """Ours over the peer's."""
    target: str
    met: bool | None
    """None if it could not be measured; `ours` then says why."""


def print_table(rows: Iterable[Row]) -> None:
    """As Markdown, aligned to be read in a terminal too."""
    lines = [("what", "agentd", "peer", "ratio", "target", "verdict")]
    for what, ours, peer, ratio, target, met in rows:
        lines.append((what, ours, peer, "" if ratio is None else f"{ratio:.2f}", target, VERDICTS[met]))
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in (lines[0], ["-" * width for width in widths], *lines[1:]):
        print(f"| {' | '.join(map(str.ljust, line, widths))} |", flush=True)
