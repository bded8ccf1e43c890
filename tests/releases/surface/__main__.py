"""`python -m tests.releases.surface` records the public surface under the package's version."""

import sys
import tomllib
from importlib import import_module

from tests.releases.surface.facts import PARTS, RELEASES, write
from tests.support import PROJECT

if __name__ == "__main__":  # a sweep's workers import this module too
    version = tomllib.loads((PROJECT / "pyproject.toml").read_text())["project"]["version"]
    folder = RELEASES / version / "surface"
    if folder.exists():
        sys.exit(f"{version} is recorded already, and a record never changes; raise the version in pyproject.toml")
    found = {part: import_module(f"tests.releases.surface.{part}").facts() for part in PARTS}
    for part, facts in found.items():
        write(folder / f"{part}.json", facts)
        print(f"{part}: {len(facts):,} facts")
