"""Imports what `agentd compile` built in place of the source, for as long as the source is unchanged."""

import os
import sys
from functools import cache
from importlib.machinery import EXTENSION_SUFFIXES, ModuleSpec
from importlib.util import source_hash, spec_from_file_location
from pathlib import Path

PACKAGE = Path(__file__).parent
LIBRARY = "agentd_compiled"
PURE = "AGENTD_PURE"
"""A variable that, if set to anything, keeps a process on the source."""


def folder() -> Path:
    """One for each installation and Python."""
    base = os.environ.get("XDG_CACHE_HOME") or Path("~/.cache").expanduser()
    return Path(base, "agentd", "compiled", source_hash(os.fsencode(f"{PACKAGE}{EXTENSION_SUFFIXES[0]}")).hex())


def fingerprint() -> str:
    """Of all the source, since compiled code also depends on the shape of what it imports."""
    return source_hash(b"".join(path.read_bytes() for path in sorted(PACKAGE.rglob("*.py")))).hex()


def in_use() -> bool:
    return _build() is not None


def install() -> None:
    try:
        built = folder().is_dir()
    except (OSError, RuntimeError):  # there is no home folder, or it is closed to us
        return
    if built:
        sys.meta_path.insert(0, _Finder())


@cache
def _build() -> Path | None:
    """Decided once, at the first import that depends on it: compiled modules call each other directly."""
    if os.environ.get(PURE) or not any(isinstance(finder, _Finder) for finder in sys.meta_path):
        return None
    build = folder() / fingerprint()
    return build if build.is_dir() else None


class _Finder:
    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        hot = name.startswith(("agentd.maths.", "agentd.router.", "agentd.sim.", "agentd.wire.", LIBRARY))
        if not hot or (build := _build()) is None:
            return None
        file = build / (name.replace(".", "/") + EXTENSION_SUFFIXES[0])
        return spec_from_file_location(name, file) if file.exists() else None
