"""Puts gRPC's own threads behind the event loop in the queue for a processor.

Those threads refuse a flood, and each waking to refuse one request costs far more than the refusal. When they must
wait their turn they refuse many at a waking, and leave the processor to the requests that were let in.
"""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

NICENESS = 10


@contextmanager
def lowering_native_threads() -> Iterator[None]:
    """Those that start within. Any that they start later inherit it."""
    before = _threads()
    yield
    for thread in _threads() - before - {python.native_id for python in threading.enumerate()}:
        with suppress(OSError):  # it has ended
            os.setpriority(os.PRIO_PROCESS, thread, os.getpriority(os.PRIO_PROCESS, 0) + NICENESS)


def _threads() -> set[int]:
    """Only Linux gives each thread a priority of its own."""
    with suppress(OSError):
        if sys.platform == "linux":
            return {int(task.name) for task in Path("/proc/self/task").iterdir()}
    return set()
