"""Signals processes, waits for them to go, and reads what they said last."""

import signal
import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

import psutil

STOPPING_TIME = 10.0
POLL = 0.01


def end_processes(processes: Sequence[psutil.Process], patience: float = STOPPING_TIME) -> None:
    """Asks first, even those that are frozen."""
    for number in (signal.SIGTERM, signal.SIGCONT):
        send_signal(processes, number)
    stubborn = wait_for_exit(processes, patience)
    send_signal(stubborn, signal.SIGKILL)
    wait_for_exit(stubborn)


def send_signal(processes: Iterable[psutil.Process], number: int) -> None:
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.send_signal(number)


def wait_for_exit(processes: Sequence[psutil.Process], patience: float = STOPPING_TIME) -> list[psutil.Process]:
    """Returns those that are still there. A zombie is not: in a container, nobody may ever reap it."""

    def runs(process: psutil.Process) -> bool:
        with suppress(psutil.NoSuchProcess):
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
        return False

    give_up = time.monotonic() + patience
    while (left := list(filter(runs, processes))) and time.monotonic() < give_up:
        time.sleep(POLL)
    return left


def last_line(log: Path) -> str:
    return log.read_text(errors="replace").strip().rpartition("\n")[2]
