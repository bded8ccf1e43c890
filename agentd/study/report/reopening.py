"""A sweep whose runs another release of agentd made. They are read, and never added to."""

from agentd.config.errors import InputError, warn
from agentd.study.report.page import PAGE
from agentd.study.report.sweep_report import sweep_files
from agentd.study.sweep.comparison import Sweep
from agentd.study.sweep.folder import JOURNAL, Folder
from agentd.study.sweep.journal import read_runs
from agentd.study.sweep.runs import Outcome

_AFRESH = "to simulate with this agentd, choose another folder, or add --force"


def reopen(folder: Folder, sweep: Sweep) -> None:
    """Gives every run an outcome: one that the folder lacks has an error. A report is written only if there is none."""
    maker = str(folder.made_by)
    read_runs(folder.path / JOURNAL, sweep)
    missing = sweep.missing()
    if len(missing) == sweep.plan.runs:
        raise InputError(f"--out: {folder.path} is from {maker}, and holds none of these runs; {_AFRESH}")
    for cell, seed in missing:
        cell.outcomes[seed] = Outcome(None, f"it is not among the runs of {maker}")
    if (folder.path / PAGE).exists():
        report = f"its report is left as it was (remove {PAGE} to have it written again)"
    else:
        folder.write(sweep_files(sweep, simulated_by=maker))
        report = "its report is written from them"
    lacking = f" It lacks {len(missing):,} of the {sweep.plan.runs:,}, which only that agentd can add." * bool(missing)
    warn(f"the runs in {folder.path} are from {maker}, so nothing is simulated, and {report}; {_AFRESH}.{lacking}")
