"""Shows how a run is going, on standard error."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from agentd.cli.output import count, note

if TYPE_CHECKING:
    from agentd.api import Progress
    from agentd.study.sweep.comparison import SweepProgress, SweepReporter

Reporter = Callable[["Progress"], None]

LINE_EVERY = 5
"""Seconds between two lines of a sweep's progress in a log."""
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


@contextmanager
def runs(kept_in: str | None = None) -> Iterator["SweepReporter"]:
    """For many simulations: a bar on a terminal, and otherwise a line now and then."""
    from rich import progress
    from rich.console import Console

    on_terminal = sys.stderr.isatty()
    columns = (*progress.Progress.get_default_columns(), progress.MofNCompleteColumn())
    display = progress.Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
    task = display.add_task("runs", total=None)
    started = next_line = time.monotonic()
    latest: SweepProgress | None = None

    def show(now: "SweepProgress") -> None:
        nonlocal latest, next_line
        if latest is None and now.reused:
            note(f"resuming: {now.reused:,} of {count(now.total, 'run')} are in {kept_in} already")
        latest, failed = now, f", {now.failed:,} failed" if now.failed else ""
        if on_terminal:
            display.start()
            display.update(task, completed=now.done, total=now.total, description=f"runs{failed}")
        if now.done == now.total:
            if on_terminal:
                display.stop()
            note(f"simulated {count(now.done - now.reused, 'run')} in {time.monotonic() - started:.1f}s{failed}")
        elif not on_terminal and time.monotonic() >= next_line:
            note(f"{now.done:,} of {count(now.total, 'run')} done{failed}")
            next_line = time.monotonic() + LINE_EVERY

    try:
        yield show
    except KeyboardInterrupt:
        if latest is not None and kept_in is not None:
            note(f"interrupted; finished runs are kept in {kept_in}, and the same command resumes")
        raise
    finally:
        if on_terminal:
            display.stop()
