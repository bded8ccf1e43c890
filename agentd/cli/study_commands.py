"""The commands that hold the algorithms against theory: the best proportions, and the papers' claims."""

from collections import Counter
from functools import partial
from pathlib import Path
from textwrap import fill
from typing import Annotated, Any

from typer import Argument, Option

from agentd import api
from agentd.cli import progress
from agentd.cli.options import Force, Jobs, Json, Lab, Out, Scheduler, Seed, Settings, commands
from agentd.cli.output import note, path, report, say, table

app = commands()

_WIDTH = 100


@app.command()
def optimum(
    lab: Lab,
    extra_hops: Annotated[
        int | None,
        Option(metavar="N", help="Allow routes this much longer than the shortest. [default: as the lab's plugin]"),
    ] = None,
    settings: Settings = None,
    seed: Seed = 0,
    as_json: Json = False,
) -> None:
    """Find the fixed shares of routes that block fewest calls."""
    report(as_json, partial(api.optimum, lab, settings=settings or (), seed=seed, extra_hops=extra_hops), _describe)


def _describe(best: dict[str, Any]) -> None:
    def row(route: dict[str, Any]) -> tuple[object, ...]:
        nodes, links = route["path"], f"  (links {', '.join(route['links'])})" if "links" in route else ""
        return nodes[0], nodes[-1], f"{route['share']:.1%}", f"{path(nodes)}{links}"

    table(("from", "to", ">share", "path"), map(row, best["routes"]), empty="no flow has a route")
    say(f"\nestimated blocking {best['blocking']:.2%}, against {best['equal_shares_blocking']:.2%} with equal shares")
    say("These take links to block independently, so they run high where narrow links carry the same calls.")
    say("With --json, `routes` is as the `fixed` proportioning plugin takes it.")


@app.command()
def study(
    paper: Annotated[
        str | None, Argument(metavar="[PAPER]", help="Its first author, like korkmaz. [default: all]")
    ] = None,
    quick: Annotated[bool, Option("--quick", help="Few seeds and short runs: minutes, and less is decided.")] = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    out: Out = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Rerun the papers' experiments, and judge each of their claims.

    With --out, it writes the lab files and sweep commands to copy, and the same command resumes after an
    interruption. Exits 0 whatever the verdicts.
    """

    def work() -> list[dict[str, Any]]:
        with progress.runs(kept_in=out) as shown:
            rows = api.study(paper, quick=quick, jobs=jobs, scheduler=scheduler, out=out, force=force, progress=shown)
        if out is not None:
            note(f"wrote {Path(out, 'report.html')}")
        return rows

    report(as_json, work, _describe_verdicts)


def _describe_verdicts(rows: list[dict[str, Any]]) -> None:
    for row in rows:
        heading = f"{row['paper']} {row['number']}, {row['verdict'].upper()}: {row['claim']}"
        say(fill(heading, _WIDTH, subsequent_indent="  "))
        for check in row["checks"]:
            short = "" if check["verdict"] == "holds" else f"  ({check['verdict']}; it needs {check['wanted']})"
            say(f"    {check['what']}: {check['figure']}{short}")
    tally = Counter(row["verdict"] for row in rows)
    say(f"\n{tally['holds']} hold, {tally['contradicted']} contradicted, {tally['inconclusive']} inconclusive.")
    say("Each ± is half of a 95% interval. The networks are stand-ins for the papers' own.")
