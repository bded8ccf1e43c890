"""Reads YAML into dicts, lists and text exactly as typed (`1.10` is not `1.1`), with a line for each."""

import re
from dataclasses import dataclass, field
from typing import Any

import yaml

from agentd.model.names import quoted
from agentd.plugin.options import Location

MAX_DEPTH = 32
MAX_VALUES = 2_000_000
"""Counted with every alias expanded: a few hundred bytes of aliases can stand for gigabytes."""

Lines = dict[Location, int]

_NULLS = ("null", "Null", "NULL")
_TOO_DEEP = f"nested deeper than the limit of {MAX_DEPTH} levels; check the brackets"
_TOO_MANY = f"more than the limit of {MAX_VALUES:,} values, with aliases expanded; use a smaller file or fewer aliases"
_Loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


class YamlMistake(Exception):
    def __init__(self, line: int, message: str) -> None:
        super().__init__(message)
        self.line = line


def parse(text: str) -> tuple[Any, Lines]:
    """An empty value is None. This walks the parser's events, so no nesting can exhaust the stack."""
    # Text copied from a web page is indented with no-break spaces, which YAML takes for letters.
    text = text.replace("\N{NO-BREAK SPACE}", " ")
    if text.count(",") > MAX_VALUES:
        raise YamlMistake(1, _TOO_MANY)
    builder = _Builder()
    try:
        for event in yaml.parse(text, _Loader):
            builder.take(event)
    except yaml.MarkedYAMLError as error:
        raise _explain(error, text.splitlines()) from None
    except (yaml.YAMLError, UnicodeError):
        found = yaml.reader.Reader.NON_PRINTABLE.search(text)
        line = text.count("\n", 0, found.start() if found else 0) + 1
        raise YamlMistake(line, "this is not plain text; save the file as UTF-8 YAML") from None
    return builder.root, builder.lines


def _explain(error: yaml.MarkedYAMLError, lines: list[str]) -> YamlMistake:
    index = min(error.problem_mark.line if error.problem_mark else 0, max(len(lines) - 1, 0))
    line = lines[index] if lines else ""
    if "nesting depth" in str(error.problem):
        return YamlMistake(index + 1, _TOO_DEEP)
    if "\t" in line.partition("#")[0].rstrip():
        return YamlMistake(index + 1, "YAML does not allow a tab here; use spaces")
    if line.startswith("```"):
        return YamlMistake(index + 1, "this is a Markdown fence; remove the lines with ```")
    if address := re.search(r"""(?<!["'])\[[0-9A-Fa-f:.]+\]:[0-9]+""", line):
        return YamlMistake(index + 1, f'an IPv6 address needs quotes; write "{address[0]}"')
    cure = "check the indentation, brackets and quotes"
    if error.context_mark and error.context_mark.line < index:
        cure += f" from line {error.context_mark.line + 1} on"
    return YamlMistake(index + 1, f"not valid YAML ({error.problem}); {cure}")


@dataclass(slots=True)
class _Open:
    """A list or a mapping whose end has not been read yet."""

    value: Any
    where: Location
    anchor: str | None
    values_before: int
    key: str | None = None
    merged: list[dict[str, Any]] = field(default_factory=list)
    height: int = 1


class _Builder:
    def __init__(self) -> None:
        self.root: Any = None
        self.lines: Lines = {}
        self._open: list[_Open] = []
        self._anchors: dict[str, tuple[Any, int, int]] = {}
        self._values = 0

    def take(self, event: Any) -> None:
        line = event.start_mark.line + 1
        if isinstance(event, yaml.ScalarEvent):
            # As a key or in a list, `null` can only be a name.
            after_key = bool(self._open) and self._open[-1].key is not None
            empty = not event.style and (event.value in ("", "~") or (after_key and event.value in _NULLS))
            value: Any = None if empty else event.value
            self._count(line, 1, 0)
            self._put(line, value, 0)
            if event.anchor:
                self._anchors[event.anchor] = value, 1, 0
        elif isinstance(event, yaml.CollectionStartEvent):
            value = {} if isinstance(event, yaml.MappingStartEvent) else []
            self._count(line, 1, 1)
            self._open.append(_Open(value, self._place(line, value), event.anchor, self._values - 1))
        elif isinstance(event, yaml.CollectionEndEvent):
            done = self._open.pop()
            for defaults in done.merged:
                done.value.update({key: value for key, value in defaults.items() if key not in done.value})
            self._put(line, done.value, done.height)
            if done.anchor:
                self._anchors[done.anchor] = done.value, self._values - done.values_before, done.height
        elif isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise YamlMistake(line, f"*{event.anchor} names no finished anchor; define &{event.anchor} above it")
            value, size, height = self._anchors[event.anchor]
            self._count(line, size, height)
            self._put(line, value, height)
        elif isinstance(event, yaml.DocumentStartEvent) and self.root is not None:
            raise YamlMistake(line, "a second document starts here; remove the --- and keep one")

    def _count(self, line: int, size: int, height: int) -> None:
        self._values += size
        if self._values > MAX_VALUES:
            raise YamlMistake(line, _TOO_MANY)
        if len(self._open) + height > MAX_DEPTH:
            raise YamlMistake(line, _TOO_DEEP)

    def _place(self, line: int, value: Any) -> Location:
        """Where the next value goes. A list's item gets its line here; a mapping's got that of its key."""
        if not self._open:
            self.lines.setdefault((), line)
            return ()
        top = self._open[-1]
        if isinstance(top.value, list):
            where = (*top.where, len(top.value))
            self.lines.setdefault(where, line)
            return where
        if top.key is None:
            raise YamlMistake(line, f"a key must be plain text, not {quoted(value)}; write `key: value`")
        return (*top.where, top.key)

    def _put(self, line: int, value: Any, height: int) -> None:
        top = self._open[-1] if self._open else None
        if top is not None and isinstance(top.value, dict) and top.key is None and isinstance(value, str):
            if value in top.value:
                first = self.lines[*top.where, value]
                raise YamlMistake(line, f"{quoted(value)} was already given on line {first}; keep one of the two")
            top.key = value
            self.lines[*top.where, value] = line
            return
        self._place(line, value)
        if top is None:
            self.root = value
            return
        top.height = max(top.height, height + 1)
        if isinstance(top.value, list):
            top.value.append(value)
        elif top.key == "<<":
            merged = value if isinstance(value, list) else [value]
            if not all(isinstance(item, dict) for item in merged):
                raise YamlMistake(line, "<< merges mappings; write it like `<<: *defaults`")
            top.merged.extend(merged)
        else:
            top.value[top.key] = value
        top.key = None
