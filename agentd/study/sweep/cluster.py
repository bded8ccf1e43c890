"""Performs runs on a Dask cluster."""

import logging
import pickle
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError
from functools import cache
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from typing import Any

from agentd.config.errors import AgentdError, InputError, warn
from agentd.model.names import quoted
from agentd.study.sweep.parcel import pack
from agentd.study.sweep.pool import Finished, Pool
from agentd.study.sweep.runs import Outcome, Run

CONNECT_TIMEOUT = 10


class ClusterPool(Pool):
    """Its workers need this version of agentd, and none of the lab's files."""

    def __init__(self, address: str) -> None:
        try:
            self._dask: Any = import_module("distributed")
        except ImportError:
            raise InputError("--scheduler needs Dask; add it with: pip install 'qos-agentd[dask]'") from None
        self._address = address
        try:
            if not self._dask.comm.get_address_host_port(address)[0]:
                raise ValueError("it names no host")
            self._client = self._dask.Client(address, timeout=CONNECT_TIMEOUT, set_as_default=False)
        except ValueError:
            raise InputError(f"--scheduler: {quoted(address)} is no address; write it like tcp://HOST:8786") from None
        except (OSError, RuntimeError, TypeError):
            raise AgentdError(
                f"--scheduler: no Dask scheduler answers at {address}; check the address that `dask scheduler` printed"
            ) from None
        self._log_handlers = list(logging.getLogger("distributed").handlers)
        for handler in self._log_handlers:
            handler.addFilter(_has_no_traceback)
        if not self._client.nthreads():
            warn(f"the scheduler has no workers, so the runs will wait; start one with `dask worker {address}`")

    def as_finished(self, runs: Sequence[Run]) -> Finished:
        futures = {future: index for index, future in enumerate(self._submit(runs))}
        try:
            for future in self._dask.as_completed(futures, loop=self._client.loop):
                yield futures.pop(future), self._outcome(future)
        finally:
            for future in futures:
                future.release()

    def close(self) -> None:
        self._client.close()
        for handler in self._log_handlers:
            handler.removeFilter(_has_no_traceback)

    def _submit(self, runs: Sequence[Run]) -> list[Any]:
        @cache
        def sent(path: Path) -> Any:
            # As a task, which the scheduler can run again; scattered data would die with its worker.
            return self._client.submit(bytes, path.read_bytes())

        courier, ours, futures = _courier(), version("qos-agentd"), []
        parcels: dict[object, tuple[dict[str, Any], dict[str, Path]]] = {}
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            for run in runs:
                if (key := (id(run.lab), run.settings)) not in parcels:
                    parcels[key] = pack(run)
                data, files = parcels[key]
                order = pickle.dumps(run._replace(lab=data, settings=()))
                contents = [sent(path) for path in files.values()]
                futures.append(self._client.submit(courier, ours, order, "\0".join(files), *contents, pure=False))
        return futures

    def _outcome(self, future: Any) -> Outcome:
        try:
            answer = future.result()
        except self._dask.KilledWorker:
            return Outcome(None, "each Dask worker that it was given to died")
        except (CancelledError, self._dask.comm.CommClosedError):
            raise AgentdError(f"--scheduler: the scheduler at {self._address} is gone; run this again") from None
        except OSError as error:
            return Outcome(None, f"its Dask worker could not run it: {error}")
        if isinstance(answer, str):
            raise AgentdError(f"--scheduler: a worker has {answer}; install qos-agentd {version('qos-agentd')} on each")
        return Outcome(*answer)


def _has_no_traceback(record: logging.LogRecord) -> bool:
    """Dask logs pages of them as it loses its scheduler, which we report in a line."""
    return not record.exc_info


def _courier() -> Callable[..., object]:
    """A nested function travels as code. One of a module would hang a scheduler or worker that lacks the module."""

    def agentd_run(wanted: str, order: bytes, names: str, *contents: bytes) -> object:
        try:
            if (found := version("qos-agentd")) != wanted:
                return f"agentd {found}"
            from agentd.study.sweep.parcel import perform_packed
        except ImportError as error:
            return f"no working agentd ({error})"
        return tuple(perform_packed(pickle.loads(order), dict(zip(names.split("\0"), contents, strict=False))))

    return agentd_run
