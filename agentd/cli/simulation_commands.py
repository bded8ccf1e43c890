"""The commands that simulate a lab once, and the one that makes that faster."""

import time
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

from agentd import api
from agentd.cli import describe_runs, progress
from agentd.cli.options import (
    Bandwidth,
    Calls,
    Force,
    Json,
    Lab,
    MaxCost,
    MaxDelay,
    MaxJitter,
    Oracle,
    Out,
    Seed,
    Settings,
    commands,
)
from agentd.cli.output import count, note, report, say

app = commands()


@app.command()
def simulate(
    lab: Lab,
    settings: Settings = None,
    seed: Seed = 0,
    oracle: Oracle = False,
    invariants: Annotated[bool, Option("--check", help="Verify the protocol's invariants throughout.")] = False,
    calls: Calls = None,
    out: Out = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Run a lab's traffic in virtual time."""

    def work() -> dict[str, object]:
        started = time.monotonic()
        with progress.bar() as shown:
            result = api.simulate(
                lab,
                settings=settings or (),
                seed=seed,
                oracle=oracle,
                check=invariants,
                calls=calls,
                out=out,
                force=force,
                progress=shown,
            )
        note(f"simulated {count(result['calls']['requested'], 'call')} in {time.monotonic() - started:.1f}s")
        if out is not None:
            note(f"wrote {Path(out, 'report.html')}")
        return result

    report(as_json, work, describe_runs.result)


@app.command()
def trace(
    lab: Lab,
    source: Annotated[str, Argument(metavar="FROM")],
    destination: Annotated[str, Argument(metavar="TO")],
    bandwidth: Bandwidth,
    max_delay: MaxDelay = None,
    max_jitter: MaxJitter = None,
    max_cost: MaxCost = None,
    settings: Settings = None,
    seed: Seed = 0,
    as_json: Json = False,
) -> None:
    """Follow one call across the idle simulated network. Exits 1 if it is blocked."""
    work = partial(
        api.trace,
        lab,
        source,
        destination,
        bandwidth,
        max_delay=max_delay,
        max_jitter=max_jitter,
        max_cost=max_cost,
        settings=settings or (),
        seed=seed,
    )
    if not report(as_json, work, partial(describe_runs.trace, destination=destination))["established"]:
        raise Exit(1)


@app.command("compile")
def compile_simulator(
    remove: Annotated[bool, Option("--remove", help="Go back to the source.")] = False, as_json: Json = False
) -> None:
    """Make simulations faster, with the same results. Takes a minute or two, and a C compiler."""

    def describe(answer: dict[str, Any]) -> None:
        state = "compiled" if answer["changed"] else "compiled already"
        say("The simulator runs from its source." if remove else f"The simulator is {state}, in {answer['folder']}.")

    report(as_json, partial(api.compile_simulator, remove=remove), describe)
