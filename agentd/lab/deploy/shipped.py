"""Finds the project's `deploy` folder, which a wheel carries inside this package."""

from importlib.resources import files
from pathlib import Path


def shipped(name: str) -> Path:
    package = Path(str(files(__package__)))
    installed = package / "files"
    return (installed if installed.is_dir() else package.parents[2] / "deploy") / name
