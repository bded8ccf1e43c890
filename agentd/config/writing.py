"""Writes files so that nothing is lost, and text stays text."""

import errno
import os
import re
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TextIO

import yaml

from agentd.config.errors import InputError

_KEYS_OF_NAMES = {
    *("name", "id", "labels", "short_names"),
    *("from", "to", "except", "node_down", "node_up", "node_stall"),
}


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True


def _text(dumper: yaml.SafeDumper, text: str) -> yaml.ScalarNode:
    # PyYAML quotes `1.10` and `NO` by itself, but not what only YAML 1.2 takes for a number, like `1e3`.
    numeric = re.fullmatch(r"[-+.0-9_]+([eE][-+]?[0-9]+)?|0[ox][0-9a-fA-F]+|[yYnN]", text)
    style = "'" if numeric else "|" if text.endswith("\n") else None
    return dumper.represent_scalar("tag:yaml.org,2002:str", text, style=style)


_Dumper.add_representer(str, _text)


def to_yaml(data: Any, flow: bool | None = None) -> str:
    """By default, lists and maps that hold only plain values stand on one line."""
    return yaml.dump(data, Dumper=_Dumper, sort_keys=False, default_flow_style=flow, width=120, allow_unicode=True)


def lab_yaml(data: Any) -> str:
    """A lab is read as text throughout. This writes its numbers and switches without quotes again."""
    return to_yaml(_typed(data))


def _typed(data: Any) -> Any:
    if isinstance(data, dict):
        return {key: value if key in _KEYS_OF_NAMES else _typed(value) for key, value in data.items()}
    if isinstance(data, list):
        return [item if isinstance(item, str) else _typed(item) for item in data]
    if isinstance(data, str) and re.fullmatch(r"true|false|[0-9]{1,15}(\.[0-9]{1,15})?", data):
        value = yaml.safe_load(data)
        # Only what is read back as the same text: not `1.10` or `007`.
        return value if str(value).lower() == data else data
    return data


@contextmanager
def replacing(path: Path) -> Iterator[TextIO]:
    """The file changes all at once, and only if the block succeeds. A pipe or a device is written as it is."""
    try:
        present = _writable_status(path)
        direct = present is not None and not stat.S_ISREG(present.st_mode)
        target = path if direct else Path(os.path.realpath(path))
        draft = target if direct else target.with_name(f".{target.name[:50]}.{os.getpid()}")
        file = draft.open("w", encoding="utf-8", newline="")
    except (OSError, ValueError) as error:
        raise unwritable(path, error) from None
    try:
        with file:
            if present is not None and not direct:
                draft.chmod(stat.S_IMODE(present.st_mode))
            yield file
        if not direct:
            draft.replace(target)
    finally:
        if not direct:
            draft.unlink(missing_ok=True)


def write_file(
    path: Path, content: bytes, private: bool = False, owner: int | None = None, group: int | None = None
) -> None:
    """All at once, with its folders, and whatever the umask. A private file is for its owner and any `group` alone."""
    draft = path.with_name(f".{path.name[:50]}.{os.getpid()}")
    try:
        for folder in reversed([folder for folder in path.parents if not folder.exists()]):
            folder.mkdir(exist_ok=True)
            folder.chmod(0o755)
        draft.unlink(missing_ok=True)
        with os.fdopen(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "wb") as file:
            file.write(content)
        draft.chmod(0o600 if private else 0o644)
        if owner is not None:
            os.chown(draft, owner, -1)
        if private and group is not None:
            os.chown(draft, -1, group)
            draft.chmod(0o640)
        draft.replace(path)
    except (OSError, ValueError) as error:
        with suppress(OSError, ValueError):
            draft.unlink()
        raise unwritable(path, error) from None


def unwritable(path: object, error: OSError | ValueError) -> InputError:
    return InputError(f"{path}: cannot be written ({getattr(error, 'strerror', None) or error}); choose another path")


def _writable_status(path: Path) -> os.stat_result | None:
    """Renaming over a file asks nobody's permission, so ask here."""
    try:
        status = path.stat()
    except FileNotFoundError:
        return None
    if not os.access(path, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
    with suppress(OSError):
        if stat.S_ISREG(status.st_mode) and os.path.samestat(status, os.fstat(1)):
            raise ValueError("standard output goes there too")
    return status
