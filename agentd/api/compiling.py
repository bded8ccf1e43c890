"""Compiles the router and the simulator with mypyc."""

import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from agentd import compiled
from agentd.config.errors import AgentdError

HOT = (
    "maths/equal_paths.py",
    "maths/fewest_links.py",
    "router/*.py",
    "sim/board.py",
    "sim/course.py",
    "sim/driver.py",
    "sim/floods.py",
    "sim/machines.py",
    "sim/network.py",
    "sim/schedule.py",
    "sim/streams.py",
    "wire/sizes.py",
)
"""Nothing that a plugin subclasses, or that checks a plugin's answers: compiled code enforces its annotations."""
COLD = ("__init__.py", "config.py", "counters.py", "noise.py", "quotas.py")

_SETUP = """
import sys
from mypyc.build import mypycify
from setuptools import setup

library, built, *files = sys.argv[1:]
flags = ["--config-file=", "--ignore-missing-imports", "--follow-imports=silent"]
modules = mypycify([*flags, *files], opt_level="2", debug_level="0", group_name=library)
setup(name=library, packages=[], ext_modules=modules, script_args=["--quiet", "build_ext", "--build-lib", built])
"""


def compile_simulator(*, remove: bool = False) -> dict[str, Any]:
    """Makes later simulations faster, with the same results. It takes a minute or two, and needs a C compiler.

    `remove` goes back to the source. `changed` is false if there was nothing to do.
    """
    try:
        folder = compiled.folder()
    except RuntimeError:
        raise AgentdError("there is no home folder to compile into; set XDG_CACHE_HOME to a folder") from None
    changed = folder.exists() if remove else _flaw(folder / compiled.fingerprint()) is not None
    if changed and remove:
        shutil.rmtree(folder)
    elif changed:
        _build(folder)
    return {"compiled": not remove, "changed": changed, "folder": str(folder)}


def _flaw(build: Path) -> OSError | None:
    try:
        compiled.load(build)
    except OSError as error:
        return error
    return None


def _build(folder: Path) -> None:
    if not find_spec("mypyc") or not find_spec("setuptools"):
        raise AgentdError("compiling needs mypy and setuptools; run `pip install mypy setuptools`, and try again")
    folder.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(prefix=".", dir=folder) as work:
        skipped = shutil.ignore_patterns("__pycache__", ".*")
        source = shutil.copytree(compiled.PACKAGE, Path(work, "agentd"), ignore=skipped)
        build = folder / compiled.fingerprint(source)  # the source may have been edited since we looked
        hot = (path for pattern in HOT for path in source.glob(pattern) if path.name not in COLD)
        files = sorted(str(path.relative_to(work)) for path in hot)
        command = [sys.executable, "-P", "-c", _SETUP, compiled.LIBRARY, "built", *files]
        done = subprocess.run(command, cwd=work, capture_output=True, text=True, errors="replace", check=False)
        if done.returncode:
            said = "\n".join((done.stdout + done.stderr).strip().splitlines()[-8:])
            raise AgentdError(
                f"{said}\ncompiling failed; it needs a C compiler and Python's headers (on Debian, gcc and "
                "python3-dev). Everything works without it, only slower"
            )
        built = Path(work, "built")
        (built / compiled.CONTENTS).write_text(compiled.contents(built), encoding="utf-8")
        if _flaw(build):  # or another `agentd compile` was quicker
            shutil.rmtree(build, ignore_errors=True)
            built.rename(build)
    for path in folder.iterdir():
        if path != build and not path.name.startswith("."):
            shutil.rmtree(path, ignore_errors=True)
    if flaw := _flaw(build):
        raise AgentdError(
            f"what was compiled cannot be loaded: {flaw}; set XDG_CACHE_HOME to a folder that allows that"
        )
