"""Runs a target under atheris, which `pip install atheris` provides. Arguments go to libFuzzer."""

import sys
import tempfile
from collections.abc import Callable, Iterable
from importlib import import_module
from pathlib import Path
from random import Random

Mutator = Callable[[bytes, Random], bytes]


def fuzz(target: Callable[[bytes], object], corpus: Iterable[bytes], mutator: Mutator | None = None) -> None:
    """`mutator` knows the format, and makes half of the changes."""
    atheris = import_module("atheris")
    for name, module in list(sys.modules.items()):
        if name.startswith("agentd") and "_pb2" not in name:
            for function in set(_functions(vars(module).values(), name)):
                atheris.instrument_func(function)

    def mutate(data: bytes, most: int, seed: int) -> bytes:
        changed: bytes = mutator(data, Random(seed)) if mutator and seed % 2 else atheris.Mutate(data, most)
        return changed[:most]

    with tempfile.TemporaryDirectory() as folder:
        for number, data in enumerate(corpus):
            Path(folder, str(number)).write_bytes(data)
        atheris.Setup([*sys.argv, folder], target, custom_mutator=mutate)
        atheris.Fuzz()


def _functions(members: Iterable[object], module: str) -> Iterable[object]:
    for member in list(members):
        member = getattr(member, "__func__", member)
        if getattr(member, "__module__", None) != module:
            continue
        if isinstance(member, type):
            yield from _functions(vars(member).values(), module)
        elif hasattr(member, "__code__"):
            yield member
