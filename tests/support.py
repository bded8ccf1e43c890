"""What tests in every folder need."""

import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

PROJECT = Path(__file__).resolve().parent.parent
AGENTD = [sys.executable, "-m", "agentd"]
MBPS = 1_000_000


def run_agentd(*arguments, timeout=120, **options):
    """The command, as a user runs it."""
    return subprocess.run([*AGENTD, *map(str, arguments)], capture_output=True, text=True, timeout=timeout, **options)


def eventually(probe, timeout=60):
    """Polls until `probe` returns something true, and returns that."""
    give_up = time.monotonic() + timeout
    while not (answer := probe()):
        assert time.monotonic() < give_up, f"still {answer!r} after {timeout}s"
        time.sleep(0.02)
    return answer


def require_program(name, source):
    """Skips without it, except in CI, which must have it."""
    if shutil.which(name) is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed; it comes with {source}")
