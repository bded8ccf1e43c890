"""Runs a measurement in a process of its own, which has its own peak of memory and its own choice of build."""

import os
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from unittest.mock import patch

from agentd import compiled


def apart(measure, *arguments, pure=None):
    """`pure` asks for the source or for the compiled build, and the answer is None if there is no such build."""
    build = {} if pure is None else {compiled.PURE: "1" if pure else ""}
    with patch.dict(os.environ, build), ProcessPoolExecutor(1, get_context("spawn")) as process:
        if pure is False and not process.submit(compiled.in_use).result():
            return None
        return process.submit(measure, *arguments).result()
