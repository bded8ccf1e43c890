"""The commands that simulate a lab many times, and compare."""

from pathlib import Path
from typing import Annotated, Any

from typer import Exit, Option

from agentd import api
from agentd.cli import describe_sweeps, progress
from agentd.cli.options import FirstSeed, Force, Jobs, Json, Lab, Oracle, Out, Scheduler, Seeds, Settings, commands
from agentd.cli.output import note, report

app = commands()


@app.command()
def sweep(
    lab: Lab,
    vary: Annotated[
        list[str] | None,
        Option(metavar="KEY=A,B", help="A key of the lab and its values. Repeat it, and they are crossed."),
    ] = None,
    settings: Settings = None,
    seeds: Seeds = 5,
    seed: FirstSeed = 0,
    oracle: Oracle = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    out: Out = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Compare settings on the same calls, with 95% intervals.

    With --out, the same command resumes after an interruption. Exits 1 if any run failed.
    """

    def work() -> list[dict[str, Any]]:
        with progress.runs(kept_in=out) as shown:
            rows = api.sweep(
                lab,
                vary or (),
                settings=settings or (),
                seeds=seeds,
                seed=seed,
                oracle=oracle,
                jobs=jobs,
                scheduler=scheduler,
                out=out,
                force=force,
                progress=shown,
            )
        if out is not None:
            note(f"wrote {Path(out, 'report.html')}")
        return rows

    _exit_on_errors(report(as_json, work, describe_sweeps.sweep))


@app.command()
def whatif(
    lab: Lab,
    only: Annotated[str | None, Option(metavar="links|nodes", help="Fail only these.")] = None,
    at: Annotated[
        str | None, Option(metavar="TIME", help="From the first arrival. [default: once the network has filled]")
    ] = None,
    settings: Settings = None,
    seeds: Seeds = 1,
    seed: FirstSeed = 0,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    as_json: Json = False,
) -> None:
    """Fail each link and each node in turn, and list the worst first."""

    def work() -> list[dict[str, Any]]:
        with progress.runs() as shown:
            return api.whatif(
                lab,
                settings=settings or (),
                only=only,
                at=at,
                seeds=seeds,
                seed=seed,
                jobs=jobs,
                scheduler=scheduler,
                progress=shown,
            )

    _exit_on_errors(report(as_json, work, describe_sweeps.whatif))


def _exit_on_errors(rows: list[dict[str, Any]]) -> None:
    if any(row["errors"] for row in rows):
        raise Exit(1)
