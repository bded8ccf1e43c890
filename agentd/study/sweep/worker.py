"""A process that performs runs, one at a time.

`multiprocessing` would run the user's script again in each child, and Dask's workers may not use it.
"""

import os
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from multiprocessing.connection import Connection, Pipe
from pathlib import Path

from agentd.study.sweep.runs import Outcome, Run, perform

# Ctrl-C reaches the whole process group, and is the parent's to handle, even during these imports.
_PROGRAM = (
    "import signal, sys; signal.signal(signal.SIGINT, signal.SIG_IGN); sys.path[:] = sys.argv[2:]; "
    f"from {__name__} import serve; serve(int(sys.argv[1]))"
)
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
_STANDARD_ERROR = 2


class WorkerDied(Exception):
    pass


class Worker:
    def __init__(self) -> None:
        self.connection, far = Pipe()
        with far:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", _PROGRAM, str(far.fileno()), *map(os.path.abspath, sys.path)],
                stdin=subprocess.PIPE,
                stdout=_STANDARD_ERROR,  # a plugin's print() must not end up in the JSON
                pass_fds=[far.fileno()],
                env=_ONE_THREAD | os.environ,
            )

    def begin(self, run: Run, folder: Path) -> None:
        """The run's paths count from `folder`."""
        with suppress(ConnectionError):  # `outcome` says how it died
            self.connection.send((run, folder))

    def outcome(self) -> Outcome:
        try:
            outcome: Outcome = self.connection.recv()
        except (EOFError, ConnectionError):
            status = self._process.wait()
            how = f"was ended by a signal ({signal.strsignal(-status)})" if status < 0 else f"exited with {status}"
            raise WorkerDied(f"its process {how}") from None
        return outcome

    def stop(self) -> None:
        with self._process, self.connection:
            self._process.kill()


def serve(descriptor: int) -> None:
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with Connection(descriptor) as connection, suppress(EOFError, ConnectionError):
        while True:
            run, folder = connection.recv()
            os.chdir(folder)
            outcome = perform(run)
            sys.stdout.flush()
            connection.send(outcome)


def _end_with_parent() -> None:
    """Only the parent holds the other end of standard input, so this works after `kill -9` too."""
    os.read(0, 1)
    os._exit(0)
