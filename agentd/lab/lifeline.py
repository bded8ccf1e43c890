"""Ties agents to the process that owns their lab: they read a pipe, which ends however that process does.

The pipe has a name, so that an agent which another command restarts is tied too.
"""

import os
from pathlib import Path
from typing import BinaryIO


def hold(path: Path) -> BinaryIO:
    """The owner's end."""
    os.mkfifo(path, 0o600)
    with follow(path):  # with no reader, opening the other end would wait for one
        return path.open("wb", buffering=0)


def follow(path: Path) -> BinaryIO:
    """An agent's end."""
    descriptor = os.open(path, os.O_RDONLY | os.O_NONBLOCK)
    os.set_blocking(descriptor, True)
    return os.fdopen(descriptor, "rb", buffering=0)
