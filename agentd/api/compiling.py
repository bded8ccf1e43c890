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
    folder = compiled.folder()
    build = folder / compiled.fingerprint()
    changed = folder.exists() if remove else not build.is_dir()
    if changed and remove:
        shutil.rmtree(folder)
    elif changed:
        _build(build)
    return {"compiled": not remove, "changed": changed, "folder": str(folder)}


def _build(build: Path) -> None:
    if not find_spec("mypyc") or not find_spec("setuptools"):
        raise AgentdError("compiling needs mypy and setuptools; run `pip install mypy setuptools`, and try again")
    build.parent.mkdir(parents=True, exist_ok=True)
    earlier = [path for path in build.parent.iterdir() if not path.name.startswith(".")]
    with TemporaryDirectory(prefix=".", dir=build.parent) as work:
        source = shutil.copytree(compiled.PACKAGE, Path(work, "agentd"), ignore=shutil.ignore_patterns("__pycache__"))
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
        if not build.exists():  # another `agentd compile` may have been quicker
            Path(work, "built").rename(build)
    for path in earlier:
        shutil.rmtree(path, ignore_errors=True)
