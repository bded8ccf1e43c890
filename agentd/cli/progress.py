"""Shows how a run is going, on standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from agentd.cli.output import note

if TYPE_CHECKING:
    from agentd.api import Progress

Reporter = Callable[["Progress"], None]

_ROW = "{:>6}  {:>13}  {:>11}  {:>7}  {:>8}  {:>12}  {:>8}  {:>7}"


def rows() -> Reporter:
    """A live run adds a row every few seconds, which reads as well in a log as on a terminal."""
    started = False

    def show(now: "Progress") -> None:
        nonlocal started
        if not started:
            note(
                _ROW.format(
                    "time",
                    "offered",
                    "established",
                    "blocked",
                    "blocking",
                    "cranked back",
                    "rerouted",
                    "dropped",
                )
            )
            started = True
        decided = now.established + now.blocked
        offered = f"{now.offered}/{now.expected}" if now.offered < now.expected else now.offered
        blocking = f"{now.blocked / decided:.1%}" if decided else "warm-up"
        counts = (now.cranked_back, now.rerouted, now.dropped)
        note(_ROW.format(f"{now.time:.0f}s", offered, now.established, now.blocked, blocking, *counts))

    return show


@contextmanager
def bar() -> Iterator[Reporter | None]:
    """For a simulation, and only on a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich import progress
    from rich.console import Console

    with progress.Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as display:
        task = display.add_task("converging", total=None)
        yield lambda now: display.update(
            task, completed=now.offered, total=now.expected, description=f"{now.blocked} blocked"
        )
