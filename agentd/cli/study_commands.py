"""The commands that analyse a lab."""

from functools import partial
from typing import Annotated, Any

from typer import Option

from agentd import api
from agentd.cli.options import Json, Lab, Seed, Settings, commands
from agentd.cli.output import path, report, say, table

app = commands()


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
