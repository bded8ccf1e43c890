"""The command that reruns the papers' experiments."""

from contextlib import ExitStack
from typing import Any

from agentd.api.arguments import PathLike, one_of
from agentd.api.pools import pool_opener
from agentd.study import papers
from agentd.study.papers import rerun, summary
from agentd.study.sweep.comparison import SweepReporter
from agentd.study.sweep.folder import claim
from agentd.study.sweep.identity import identify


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
