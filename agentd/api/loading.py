"""What the commands that read a lab have in common."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from agentd.api.arguments import PathLike
from agentd.config.errors import InputError, warn
from agentd.config.writing import replacing
from agentd.model.names import quoted
from agentd.network.call_log import CallLog
from agentd.network.lab import Lab, LabSource


def load_lab(source: LabSource, settings: Sequence[str], seed: int) -> Lab:
    lab = Lab(source, settings, seed)
    for warning in lab.warnings():
        warn(warning)
    return lab


def output_path(flag: str, path: PathLike, lab: Lab) -> Path:
    if not os.fspath(path) or os.fspath(path).endswith("/"):
        raise InputError(f"{flag}: {quoted(os.fspath(path))} names no file; give a file's name")
    for source in lab.files:
        with suppress(OSError, ValueError):
            if Path(path).samefile(source):
                raise InputError(f"{flag}: {path} is one of the lab's own files; choose another name")
    return Path(path)


@contextmanager
def call_log(path: PathLike | None, lab: Lab, forever: bool = False) -> Iterator[CallLog | None]:
    """Opens a run of the lab's traffic, so this is also where its length and weight are judged."""
    for warning in () if forever else lab.run_warnings():
        warn(warning)
    if path is None:
        yield None
        return
    if os.fspath(path).isdigit():
        raise InputError(f"--calls: this names a CSV file to write; for {path} calls, use --set traffic.calls={path}")
    with replacing(output_path("--calls", path, lab)) as file:
        yield CallLog(file)
