"""Writes a deployment into a folder, again and again, and never over what someone else wrote or edited."""

import hashlib
import json
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from agentd.config.errors import InputError
from agentd.config.writing import write_file
from agentd.lab.deploy.layout import File

MANIFEST = ".agentd-files"
"""JSON, but with that ending kubectl would take it for a manifest of its own."""


def write_folder(folder: Path, files: Mapping[str, File], force: bool) -> None:
    """What an earlier call wrote and this one does not is removed, unless it has been edited."""
    earlier = _manifest(folder)
    digests = {name: _digest(file.content) for name, file in files.items()}
    present = {name: _digest_of(folder / name) for name in (*earlier, *files)}
    if not force and (
        edited := [name for name in files if present[name] not in (None, earlier.get(name), digests[name])]
    ):
        raise InputError(
            f"{folder / edited[0]}: it has been edited, or was not written by `agentd deploy`; "
            "choose another folder, or add --force to replace it"
        )
    # Plugins before the files that name them, for agents that are running from this folder.
    for name in sorted(files, key=lambda name: not name.endswith(".py")):
        write_file(folder / name, *files[name])
    write_file(folder / MANIFEST, json.dumps({"format": 1, "files": digests}, indent=2).encode())
    for name in earlier.keys() - files.keys():
        if present[name] == earlier[name]:
            (folder / name).unlink()
            with suppress(OSError):  # it is not empty yet
                for parent in Path(name).parents[:-1]:
                    (folder / parent).rmdir()


def _manifest(folder: Path) -> dict[str, str]:
    try:
        listed = json.loads((folder / MANIFEST).read_text())["files"].items()
        return {
            name: digest for name, digest in listed if not Path(name).is_absolute() and ".." not in Path(name).parts
        }
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        return {}


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _digest_of(path: Path) -> str | None:
    try:
        return _digest(path.read_bytes())
    except (FileNotFoundError, NotADirectoryError):
        return None
    except OSError:
        return "unreadable"
