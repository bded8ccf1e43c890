"""Offers traffic to a running lab."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from agentd.api.arguments import PathLike
from agentd.api.loading import call_log, load_lab
from agentd.config.errors import InputError, warn
from agentd.lab import detached
from agentd.lab.agent_files import fingerprint, key_of
from agentd.lab.finding import running_lab
from agentd.lab.load import live_events, offer_load
from agentd.lab.runtimes import attach
from agentd.lab.state import LabState
from agentd.network.lab import Lab
from agentd.network.result import Reporter, Result


def lab_load(
    lab: PathLike,
    *,
    settings: Sequence[str] = (),
    seed: int | None = None,
    forever: bool = False,
    calls: PathLike | None = None,
    progress: Reporter | None = None,
    started: Callable[[], None] | None = None,
) -> Result:
    """Offers the file's traffic and events to the running lab, with the settings and seed that started it.

    `started` is called just before the first call. Given that, an interrupted load returns its result so far,
    as one that goes on `forever` does.
    """
    state = running_lab(os.fspath(lab))
    loaded = _checked(state, settings)
    loaded.seed = state.seed if seed is None else seed
    with call_log(calls, loaded, forever) as log:
        return offer_load(loaded, attach(state), log, progress, forever, started)


def lab_load_detach(
    lab: PathLike,
    *,
    settings: Sequence[str] = (),
    seed: int | None = None,
    forever: bool = False,
    calls: PathLike | None = None,
) -> dict[str, Any]:
    """Starts `lab_load` in a process of its own, and returns that one's `pid` and `log`. A lab has one at most."""
    state = running_lab(os.fspath(lab))
    _ = _checked(state, settings).traffic
    options = [f"--set={setting}" for setting in settings] + ["--forever"] * forever
    options += [] if seed is None else [f"--seed={seed}"]
    options += [] if calls is None else [f"--calls={Path(calls)}"]
    return {"pid": detached.start_load(state, options), "log": str(detached.log_path(state))}


def lab_load_stop(lab: PathLike) -> Result | None:
    """Ends the detached load, which releases its own calls, and returns its result. None if there was none."""
    state = running_lab(os.fspath(lab))
    detached.stop_load(state)
    return detached.collect_result(state)


def _checked(state: LabState, settings: Sequence[str]) -> Lab:
    lab = load_lab(state.source, [*state.settings, *state.applied, *settings], state.seed)
    live_events(lab)
    if set(map(key_of, lab.topology.links)) != state.links.keys():
        raise InputError(f"{state.source}: its links are no longer those of the running lab; use `agentd lab apply`")
    if fingerprint(lab) != state.fingerprint:
        warn("only traffic and events are read anew; `agentd lab apply` gives the agents their new settings")
    return lab
