"""The faults are numbered, and none may lose its test."""

import re
from pathlib import Path

FAULTS = set(range(1, 25))
NEEDING_PROCESSES = {10, 11, 12, 14, 15, 16, 23, 24}


def numbers(files):
    texts = (path.read_text() for path in Path(__file__).parent.glob(files))
    return {int(number) for text in texts for number in re.findall(r"^def test_fault_(\d\d)_", text, re.MULTILINE)}


def test_every_fault_has_a_named_test():
    assert FAULTS - numbers("test_*.py") - numbers("../dataplane/test_kernel.py") == set()
    assert NEEDING_PROCESSES - numbers("test_live_*.py") == set()
