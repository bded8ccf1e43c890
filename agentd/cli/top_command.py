"""agentd lab top"""

import sys
from contextlib import suppress
from functools import partial
from typing import Annotated

from typer import Option

from agentd import api
from agentd.cli import describe_top
from agentd.cli.options import Json, Lab
from agentd.cli.output import report


def top(
    lab: Lab,
    interval: Annotated[str, Option(metavar="TIME", help="The time between samples.")] = "2s",
    window: Annotated[str, Option(metavar="TIME", help="The time that each sample's figures cover.")] = "10s",
    count: Annotated[
        int | None, Option("--count", "-n", metavar="N", help="Stop after N samples. [default: never; 1 with --json]")
    ] = None,
    _: Annotated[list[str] | None, Option("--set", hidden=True)] = None,
    as_json: Json = False,
) -> None:
    """Watch a running lab's blocking, crankbacks and plugins."""
    watch = partial(api.lab_top, lab, interval=interval, window=window)
    if as_json:
        report(as_json, partial(watch, count=1 if count is None else count), print)
        return
    display = describe_top.screen() if sys.stdout.isatty() else describe_top.lines()
    with suppress(KeyboardInterrupt), display as show:
        watch(count=count, progress=show)
