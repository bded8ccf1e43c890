"""What `--vary` says: keys of the lab file, each with its values."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple

import yaml

from agentd.config.errors import InputError
from agentd.model.names import quoted

Vary = Sequence[str] | Mapping[str, Iterable[Any]]
"""Like ["traffic.load=0.5,0.7"], or like {"traffic.load": [0.5, 0.7]}."""
Point = dict[str, str]
"""One value for each varied key, as it was written."""


class Axis(NamedTuple):
    key: str
    values: tuple[str, ...]


def read_axes(vary: Vary) -> list[Axis]:
    if isinstance(vary, Mapping):
        axes = [_from_values(key, values) for key, values in vary.items()]
    else:
        axes = [_from_text(text) for text in ([vary] if isinstance(vary, str) else vary)]
    for number, (key, values) in enumerate(axes):
        if not values or not all(values):
            raise InputError(f"--vary {key}: a value is missing; write KEY=A,B, with `null` to leave the key out")
        if len(set(values)) < len(values):
            twice = next(value for value in values if values.count(value) > 1)
            raise InputError(f"--vary {key}: {quoted(twice)} is there twice; keep one")
        if any(_path(key) == _path(earlier.key) for earlier in axes[:number]):
            raise InputError(f"--vary {key}: it is varied twice; put all its values in one --vary")
    return axes


def cross(axes: Sequence[Axis]) -> list[Point]:
    """Every combination. The last key changes fastest."""
    return [dict(point) for point in product(*([(key, value) for value in values] for key, values in axes))]


def settings_at(point: Point, fixed: Sequence[str]) -> tuple[str, ...]:
    """A key replaces all beneath it, so whatever lies beneath a varied key is applied after it."""
    varied = [f"{key}={value}" for key, value in point.items()]
    before, beneath = [], []
    for setting in fixed:
        path = _path(setting)
        if path in map(_path, point):
            raise InputError(f"--set {setting}: --vary gives this key its values; remove one of the two")
        if any(path[: len(above)] == above for above in map(_path, point)):
            beneath.append(setting)
        else:
            before.append(setting)
    return (*before, *sorted([*varied, *beneath], key=lambda setting: len(_path(setting))))


def describe(point: Point) -> str:
    return ", ".join(f"{key}={value}" for key, value in point.items())


def as_text(value: Any) -> str:
    """A Python value as `--vary` would have it."""
    if isinstance(value, Mapping | list | tuple):
        return yaml.safe_dump(_plain(value), default_flow_style=True, sort_keys=False, width=2**30).strip()
    return "null" if value is None else str(value).lower() if isinstance(value, bool) else str(value).strip()


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value if value is None or type(value) in (bool, int, float) else str(value)


def _path(setting: str) -> list[str]:
    return setting.partition("=")[0].replace("[", ".").replace("]", "").split(".")


def _from_values(key: str, values: Iterable[Any]) -> Axis:
    if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
        raise InputError(f"--vary {key}: expected a list of values, but found {quoted(values)}")
    return Axis(key, tuple(map(as_text, values)))


def _from_text(text: str) -> Axis:
    key, equals, values = text.partition("=")
    if not equals or not key.strip():
        raise InputError(f"--vary {quoted(text)}: write KEY=A,B, like plugins.path=static,widest_shortest")
    return Axis(key.strip(), tuple(value.strip() for value in _split(key, values)))


def _split(key: str, text: str) -> Iterator[str]:
    """At the commas that are outside brackets and quotes."""
    start, depth, quote = 0, 0, ""
    for at, char in enumerate(text):
        if quote:
            quote = "" if char == quote else quote
        elif char in "'\"" and (not at or text[at - 1] in " ,[{"):
            quote = char
        elif char == "," and not depth:
            yield text[start:at]
            start = at + 1
        else:
            depth += (char in "[{") - (char in "]}")
    if depth or quote:
        raise InputError(
            f"--vary {key}: the brackets or quotes of {quoted(text[start:])} do not match; "
            "put all of KEY=A,B in single quotes, so that the shell leaves it whole"
        )
    yield text[start:]
