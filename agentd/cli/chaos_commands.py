"""agentd chaos"""

import time
from typing import Annotated, Any

from typer import Argument, Exit, Option

from agentd import api
from agentd.cli.options import FirstSeed, Json, Settings, commands
from agentd.cli.output import count, note, report, say, table

app = commands()

SHOWN = 10
PROGRESS_INTERVAL = 10


@app.command()
def chaos(
    lab: Annotated[
        str | None,
        Argument(metavar="[LAB]", help="A lab file or a topohub name. Without one, random hierarchies and plugins."),
    ] = None,
    settings: Settings = None,
    seeds: Annotated[int | None, Option(metavar="N", help="How many runs. [default: 100]")] = None,
    seed: FirstSeed = 0,
    jobs: Annotated[int, Option(metavar="N", help="How many processes to use.")] = 1,
    out: Annotated[str, Option(metavar="DIR", help="Where failures are kept, shrunk to lab files.")] = "chaos-failures",
    replay: Annotated[bool, Option("--replay", help="Check LAB's own traffic and events, once.")] = False,
    as_json: Json = False,
) -> None:
    """Simulate random faults under load, check the invariants, and demand recovery. Exits 1 on a violation."""
    shown_at = time.monotonic()

    def show(now: "api.SweepProgress") -> None:
        nonlocal shown_at
        if time.monotonic() - shown_at >= PROGRESS_INTERVAL:
            shown_at = time.monotonic()
            note(f"{now.done:,} of {count(now.total, 'run')}, {count(now.failed, 'violation')}")

    def work() -> dict[str, Any]:
        return api.chaos(
            lab, settings=settings or (), seeds=seeds, seed=seed, jobs=jobs, out=out, replay=replay, progress=show
        )

    if report(as_json, work, _describe)["violations"]:
        raise Exit(1)


def _describe(answer: dict[str, Any]) -> None:
    violations, faults = answer["violations"], answer["faults"]
    struck = f" and {count(sum(faults.values()), 'fault')}" if faults else ""
    found = count(len(violations), "violation") if violations else "no violations"
    say(f"{count(answer['runs'], 'run')} with {count(answer['calls'], 'call')}{struck}: {found}")
    if faults:
        say(", ".join(f"{kind.replace('_', ' ')} {number:,}" for kind, number in faults.items()))
    if not violations:
        return
    say()
    table(
        [">seed", "invariant", "what happened"], [(v["seed"], v["invariant"], v["message"]) for v in violations[:SHOWN]]
    )
    if len(violations) > SHOWN:
        say(f"and {len(violations) - SHOWN:,} more, which --json lists")
    if replays := [violation["replay"] for violation in violations if violation["replay"]]:
        say("\nThe first failure of each invariant, shrunk, replays with:")
        say("\n".join(f"  {command}" for command in replays))
