"""The arguments and flags that commands share."""

from typing import Annotated

from typer import Argument, Option, Typer

Lab = Annotated[
    str, Argument(metavar="LAB", help="A lab file, a topology file, or a topohub name like topozoo/Abilene.")
]
Agent = Annotated[str, Argument(metavar="AGENT", help="host:port, or a node's name in the running lab.")]
WhichLab = Annotated[str | None, Option("--lab", metavar="LAB", help="Which lab, where several run.")]
Settings = Annotated[
    list[str] | None,
    Option(
        "--set",
        metavar="KEY=VALUE",
        help="Change a key of the lab, like plugins.trigger.change=0.2. Repeatable.",
    ),
]
Seed = Annotated[int, Option(metavar="N", help="Seeds all that is left to chance.")]
Json = Annotated[bool, Option("--json", help="Print one JSON document, in bit/s and seconds.")]
Calls = Annotated[str | None, Option(metavar="FILE", help="Write a CSV row for each counted call.")]
Certificates = Annotated[
    str | None,
    Option("--tls", metavar="DIR", help="Has ca.crt, operator.crt and operator.key. [default: the lab's, $AGENTD_TLS]"),
]
Timeout = Annotated[
    str | None,
    Option(metavar="TIME", help="How long to wait for convergence. [default: 30s, and 2s for each node]"),
]
Bandwidth = Annotated[str, Option(metavar="B", help="Like 5Mbps.")]
MaxDelay = Annotated[str | None, Option(metavar="TIME", help="Bound on the path's delay, like 20ms.")]
MaxJitter = Annotated[str | None, Option(metavar="TIME", help="Bound on the path's jitter.")]
MaxCost = Annotated[int | None, Option(metavar="N", help="Bound on the path's cost.")]
Oracle = Annotated[bool, Option("--oracle", help="Also count the calls that had a route in truth.")]
Out = Annotated[str | None, Option(metavar="DIR", help="Write an HTML report there, with its figures and CSV files.")]
Force = Annotated[bool, Option("--force", help="Replace different work in the folder of --out.")]
Seeds = Annotated[int, Option(metavar="N", help="How many seeds each is run on.")]
FirstSeed = Annotated[int, Option(metavar="N", help="The first of the seeds.")]
Jobs = Annotated[int | None, Option(metavar="N", help="How many runs at once. [default: one for each core]")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster, like tcp://HOST:8786.")]


def commands(summary: str | None = None) -> Typer:
    return Typer(
        help=summary,
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
