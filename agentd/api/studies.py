"""Commands that analyse a lab."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from typing import Any

from agentd.api.arguments import PathLike, one_of, whole_number
from agentd.api.loading import load_lab
from agentd.api.pools import pool_opener
from agentd.config.errors import warn
from agentd.maths.loss_network import Shares
from agentd.maths.work import finish
from agentd.network.lab import Lab, LabSource
from agentd.study import papers
from agentd.study.offered import Offered
from agentd.study.optimum import best_shares
from agentd.study.sweep.comparison import SweepReporter
from agentd.study.sweep.folder import claim
from agentd.study.sweep.identity import identify

MOST_EXTRA_HOPS = 8
_SHARE_DIGITS = 6


def optimum(
    lab: LabSource, *, settings: Sequence[str] = (), seed: int = 0, extra_hops: int | None = None
) -> dict[str, Any]:
    """The fixed shares that block fewest calls, as `routes` for the `fixed` plugin, and their `blocking`.

    The candidates are those of the lab's proportioning plugin, unless `extra_hops` says how much longer
    than the shortest they may be.
    """
    if extra_hops is not None:
        extra_hops = whole_number("--extra-hops", extra_hops, 0, MOST_EXTRA_HOPS)
    loaded = load_lab(lab, settings, seed)
    offered = Offered(loaded, extra_hops)
    for simplification in _simplifications(loaded):
        warn(f"the optimum {simplification}")
    best = best_shares(offered, seed)
    equal = finish(offered.network(1e-9).settle(offered.equal_shares()))
    return {
        "blocking": offered.blocking(best),
        "equal_shares_blocking": offered.blocking(equal),
        "routes": list(_routes(loaded, offered, best.shares)),
    }


def study(
    paper: str | None = None,
    *,
    quick: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: PathLike | None = None,
    force: bool = False,
    progress: SweepReporter | None = None,
) -> list[dict[str, Any]]:
    """Reruns the experiments of one paper, or of all, and returns a row for each of their claims.

    A row has the `paper`, the `claim`, whether it `holds`, and what was `measured`. Its `verdict` tells a claim that
    is "contradicted" from one that is "inconclusive", and `checks` has each figure with its 95% half-width.

    `quick` takes minutes in place of a quarter of an hour, and decides less. `out` names a folder for the lab files,
    each sweep's command and report, and a summary; the same study resumes from it. The rest is as for `sweep`.
    """
    # These bring matplotlib, which `optimum` has no use for.
    from agentd.study.papers import rerun, summary

    open_pool = pool_opener(jobs, scheduler)
    names = papers.NAMES if paper is None else [one_of("PAPER", paper, *papers.NAMES)]
    studies = [papers.study_named(name) for name in names]
    with ExitStack() as held:
        reruns = [rerun.Rerun(one, quick, held) for one in studies]
        folder = None
        if out is not None:
            identity = identify("study", {}, (), quick=quick)
            folder = held.enter_context(claim(out, identity, summary.file_names(studies), (), force, may_reopen=True))
            if folder.is_reopened:
                return summary.stored_verdicts(folder, names)
            for one in reruns:
                one.keep_in(folder.path / one.study.name, force)
        rerun.perform(reruns, held.enter_context(open_pool()), progress)
        verdicts = [row for one in reruns for row in rerun.judge(one.study, one.findings())]
        if folder is not None:
            folder.write(summary.summary_files(reruns, verdicts, quick))
    return verdicts


def _simplifications(lab: Lab) -> Iterator[str]:
    flows = lab.traffic.flows
    if lab.topology.groups and not lab.topology.flat:
        yield "is of the flat network; in a hierarchy `fixed` cannot steer a call inside other groups"
    if any(any(flow.bounds) for flow in flows):
        yield "ignores bounds on delay, jitter and cost"
    if any(flow.start or flow.stop is not None or len(flow.hot_spots) > 1 for flow in flows):
        yield "takes all flows and hot spots to run steadily and at once"
    if lab.events:
        yield "ignores events"


def _routes(lab: Lab, offered: Offered, shares: Shares) -> Iterator[dict[str, Any]]:
    parallel = Counter((tail, config.neighbor) for tail, config in lab.topology.directions())
    for pair, row in zip(offered.pairs, shares, strict=True):
        for (links, _), share in sorted(zip(pair.candidates, row, strict=True), key=lambda given: -given[1]):
            if share := round(share, _SHARE_DIGITS):
                route: dict[str, Any] = {"path": [pair.source, *(link.head for link in links)], "share": share}
                if any(parallel[link.tail, link.head] > 1 for link in links):
                    route["links"] = [link.label for link in links]
                yield route
