"""One simulation, as a value that can be sent to another process, and what came of it."""

import time
import traceback
from collections.abc import Callable
from typing import NamedTuple

from agentd.config.errors import AgentdError
from agentd.network.lab import Lab, LabSource
from agentd.network.result import Result
from agentd.plugin.host import PluginFailure
from agentd.plugin.registry import PLUGIN_FAULTS, PluginError, describe_fault
from agentd.sim.run import simulate


class Run(NamedTuple):
    lab: LabSource
    settings: tuple[str, ...] = ()
    """Like `--set`."""
    seed: int = 0
    oracle: bool = False
    experiment: Callable[[Lab], Result] | None = None
    """Runs in place of the simulation: a function of an importable module, or a `partial` of one."""


class Outcome(NamedTuple):
    """A result, or else an error."""

    result: Result | None
    error: str | None = None
    """One line."""
    traceback: str | None = None
    cpu_time: float = 0.0
    """In seconds. Unlike the result's `path_computations` and `adverts`, it differs from one try to the next."""


def perform(run: Run) -> Outcome:
    try:
        lab = Lab(run.lab, run.settings, run.seed)
        started = time.process_time()
        result = run.experiment(lab) if run.experiment else simulate(lab, run.oracle)
        return Outcome(result, cpu_time=time.process_time() - started)
    except (AgentdError, PluginError) as error:
        return Outcome(None, " ".join(str(error).split()))
    except PLUGIN_FAULTS as fault:
        summary = str(fault) if isinstance(fault, PluginFailure) else describe_fault(fault)
        return Outcome(None, summary, traceback.format_exc())
