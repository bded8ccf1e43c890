"""Private. Imports what `agentd compile` built in place of the source, for as long as the source is unchanged."""

import os
import sys
from functools import cache
from importlib.machinery import EXTENSION_SUFFIXES, ModuleSpec
from importlib.util import source_hash, spec_from_file_location
from pathlib import Path

PACKAGE = Path(__file__).parent
LIBRARY = "agentd_compiled"
CONTENTS = "contents.txt"
PURE = "AGENTD_PURE"
"""A variable that, if set to anything, keeps a process on the source."""


def folder() -> Path:
    """One for each installation and Python."""
    given = Path(os.environ.get("XDG_CACHE_HOME", ""))
    base = given if given.is_absolute() else Path("~/.cache").expanduser()
    return Path(base, "agentd", "compiled", source_hash(os.fsencode(f"{PACKAGE}{EXTENSION_SUFFIXES[0]}")).hex())


def fingerprint(package: Path = PACKAGE) -> str:
    """Of all the source, since compiled code also depends on the shape of what it imports."""
    modules = (path for path in package.rglob("*.py") if path.stem.isidentifier())  # not an editor's lock files
    return source_hash(b"".join(path.read_bytes() for path in sorted(modules))).hex()


def contents(build: Path) -> str:
    return "".join(f"{name} {file.stat().st_size}\n" for name, file in _extensions(build).items())


def load(build: Path) -> dict[str, Path]:
    """By module. All are loaded now, so that a process can still import them once the build is removed.

    Raises OSError unless the build is whole and runs here: source and compiled modules do not mix.
    """
    extensions = _extensions(build)
    if (build / CONTENTS).read_bytes() != contents(build).encode():
        raise OSError(f"{build} is damaged")
    from ctypes import CDLL

    for file in extensions.values():
        CDLL(str(file))
    return extensions


def in_use() -> bool:
    return bool(_chosen())


def install() -> None:
    try:
        built = folder().is_dir()
    except (OSError, RuntimeError):  # there is no home folder, or it is closed to us
        return
    if built:
        sys.meta_path.insert(0, _Finder())


def _extensions(build: Path) -> dict[str, Path]:
    suffix = EXTENSION_SUFFIXES[0]
    files = sorted(build.rglob(f"*{suffix}"))
    return {".".join(file.relative_to(build).parts).removesuffix(suffix): file for file in files}


@cache
def _chosen() -> dict[str, Path]:
    """Decided once, at the first import that depends on it: compiled modules call each other directly."""
    if os.environ.get(PURE) or not any(isinstance(finder, _Finder) for finder in sys.meta_path):
        return {}
    try:
        return load(folder() / fingerprint())
    except (OSError, RuntimeError):
        return {}


class _Finder:
    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        hot = name.startswith(("agentd.maths.", "agentd.router.", "agentd.sim.", "agentd.wire.", LIBRARY))
        file = _chosen().get(name) if hot else None
        return None if file is None else spec_from_file_location(name, file)
