"""Runs many seeds, in this process or in several."""

import signal
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from functools import cache, partial
from multiprocessing import get_context
from os import dup2
from typing import NamedTuple

from agentd.config.errors import AgentdError
from agentd.network.lab import Lab
from agentd.plugin.registry import Registry
from agentd.sim.chaos.scenarios import LabData, Scenario, random_lab, scenario
from agentd.sim.chaos.trial import Verdict, trial

BATCH = 1000
"""Seeds that are handed to the pool at a time, so that a long campaign takes no more memory than a short one."""

_registry = cache(Registry)


class Run(NamedTuple):
    seed: int
    scenario: Scenario
    verdict: Verdict


def run_seed(base: LabData | None, seed: int) -> Run:
    """With no lab, the seed makes one."""
    drawn = scenario(base or random_lab(seed, _registry()), seed)
    return Run(seed, drawn, trial(Lab(drawn.data, seed=seed)))


def run_seeds(base: LabData | None, seeds: range, jobs: int) -> Iterator[Run]:
    """In order."""
    run = partial(run_seed, base)
    if min(jobs, len(seeds)) == 1:
        yield from map(run, seeds)
        return
    pool = ProcessPoolExecutor(min(jobs, len(seeds)), get_context("spawn"), _prepare_worker)
    try:
        for start in range(0, len(seeds), BATCH):
            yield from pool.map(run, seeds[start : start + BATCH])
    except BrokenProcessPool:
        raise AgentdError("a worker process died; run with --jobs 1 to see why") from None
    finally:
        pool.shutdown(cancel_futures=True)


def _prepare_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to handle
    dup2(2, 1)  # a plugin's print() must not end up in the JSON
