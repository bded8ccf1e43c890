"""Writes files so that nothing is lost, and text stays text."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TextIO

import yaml

from agentd.config.errors import InputError


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True


def _text(dumper: yaml.SafeDumper, text: str) -> yaml.ScalarNode:
    # PyYAML quotes `1.10` and `NO` by itself, but not what only YAML 1.2 takes for a number, like `1e3`.
    numeric = re.fullmatch(r"[-+.0-9_]+([eE][-+]?[0-9]+)?|0[ox][0-9a-fA-F]+|[yYnN]", text)
    return dumper.represent_scalar("tag:yaml.org,2002:str", text, style="'" if numeric else None)


_Dumper.add_representer(str, _text)


def to_yaml(data: Any) -> str:
    return yaml.dump(data, Dumper=_Dumper, sort_keys=False, default_flow_style=None, width=120, allow_unicode=True)


@contextmanager
def replacing(path: Path) -> Iterator[TextIO]:
    """The file changes all at once, and only if the block succeeds. A pipe or a device is written as it is."""
    direct = os.path.exists(path) and not path.is_file()  # noqa: PTH110 (unlike Path.exists, it takes any text)
    target = path if direct else path.resolve()
    draft = target if direct else target.with_name(f".{target.name[:100]}.{os.getpid()}")
    try:
        file = draft.open("w", encoding="utf-8", newline="")
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}); choose another path") from None
    try:
        with file:
            yield file
        if not direct:
            draft.replace(target)
    finally:
        if not direct:
            draft.unlink(missing_ok=True)
