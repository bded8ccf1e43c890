"""Where runs are performed."""

import os
from abc import ABC, abstractmethod
from collections import Counter, deque
from collections.abc import Generator, Sequence
from multiprocessing.connection import wait
from pathlib import Path
from typing import Self

from agentd.study.sweep.runs import Outcome, Run
from agentd.study.sweep.worker import Worker, WorkerDied

Finished = Generator[tuple[int, Outcome], None, None]

TRIES = 2
"""A run is blamed only if it takes a second process with it."""


class Pool(ABC):
    """Use it in a `with`, for as many sweeps as you like, one after another."""

    @abstractmethod
    def as_finished(self, runs: Sequence[Run]) -> Finished:
        """Each run's index and outcome. One that fails costs no other."""

    @abstractmethod
    def close(self) -> None: ...

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class LocalPool(Pool):
    """Up to `jobs` processes, by default one for each core. They start when needed and last until `close`."""

    def __init__(self, jobs: int | None = None, folder: Path = Path()) -> None:
        self._jobs = jobs or _cores()
        self._folder = folder
        self._idle: list[Worker] = []

    def as_finished(self, runs: Sequence[Run]) -> Finished:
        waiting = deque(range(len(runs)))
        busy: dict[Worker, int] = {}
        deaths: Counter[int] = Counter()
        try:
            while waiting or busy:
                while waiting and len(busy) < self._jobs:
                    worker = self._idle.pop() if self._idle else Worker()
                    busy[worker] = waiting.popleft()
                    worker.begin(runs[busy[worker]], self._folder.absolute())
                ready = wait([worker.connection for worker in busy])
                worker = next(worker for worker in busy if worker.connection in ready)
                try:
                    outcome = worker.outcome()
                    self._idle.append(worker)
                except WorkerDied as death:
                    worker.stop()
                    deaths[busy[worker]] += 1
                    if deaths[busy[worker]] < TRIES:
                        waiting.appendleft(busy.pop(worker))
                        continue
                    outcome = Outcome(None, f"{death}, on a second try too")
                yield busy.pop(worker), outcome
        finally:
            for worker in busy:
                worker.stop()

    def close(self) -> None:
        while self._idle:
            self._idle.pop().stop()


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
