"""A file's contents with their places, so that any later check can say where a mistake is."""

import re
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from agentd.config import yaml_text
from agentd.config.errors import InputError
from agentd.config.explaining import explain
from agentd.config.reading import MAX_FILE_BYTES, check_size, read_text
from agentd.model.names import quoted
from agentd.plugin.options import Location

Model = TypeVar("Model", bound=BaseModel)

MOST_MISTAKES = 10
_KEY_PART = re.compile(r"\.?([^.\[\]=]+)|\[([^\[\]]+)\]")
_LISTS = {("links",), ("flows",), ("events",), ("extra_plugins",), ("packages",)}
_CHOSEN_BY_NAME = re.compile(r"(.*\.)?plugins\.\w+|topology\.generate")
"""Where a name alone is short for {use: name}."""


class Document:
    def __init__(self, source: str, data: Any, lines: yaml_text.Lines | None = None, folder: Path = Path()) -> None:
        self.source = source
        self.data = data
        self.folder = folder
        """Paths in the document count from here."""
        self.is_file = False
        self._lines = lines or {}
        self._overrides: dict[Location, str] = {}

    @classmethod
    def read(cls, path: Path) -> "Document":
        return cls.parse(path, read_text(path))

    @classmethod
    def parse(cls, path: Path, text: str) -> "Document":
        check_size(path, len(text), MAX_FILE_BYTES)
        try:
            data, lines = yaml_text.parse(text)
        except yaml_text.YamlMistake as mistake:
            raise InputError(f"{path}:{mistake.line}: {mistake}") from None
        document = cls(str(path), data, lines, path.parent)
        document.is_file = True
        return document

    def line(self, where: Location) -> int:
        """Of the nearest value round it that the file has."""
        return next((self._lines[where[:end]] for end in range(len(where), -1, -1) if where[:end] in self._lines), 1)

    def place(self, where: Location) -> str:
        """Like `lab.yaml:6: topology.links[1].delay`, or the flag that set it."""
        key = format_key(where)
        for end in range(len(where), -1, -1):
            if where[:end] in self._overrides:
                return f"--set {self._overrides[where[:end]]}"
            if where[:end] in self._lines:
                return f"{self.source}:{self._lines[where[:end]]}" + (f": {key}" if key else "")
        return f"{self.source}: {key}" if key else self.source

    def path_of(self, name: str) -> Path:
        return Path.home() / name[2:] if name.startswith("~/") else self.folder / name

    def is_overridden(self, where: Location) -> bool:
        return where in self._overrides

    def error(self, where: Location, message: str) -> InputError:
        return InputError(f"{self.place(where)}: {message}")

    def validate(self, model: type[Model]) -> Model:
        return self.validate_part(model, self.data, ())

    def validate_part(self, model: type[Model], data: Any, where: Location) -> Model:
        try:
            return model.model_validate(data)
        except ValidationError as invalid:
            errors = invalid.errors(include_url=False)
        described = (self._describe(model, where, data, error) for error in errors[: 50 * MOST_MISTAKES])
        lines = list(dict.fromkeys(described))
        more = [f"{self.source}: more mistakes follow; mend these first"] if len(lines) > MOST_MISTAKES else []
        raise InputError("\n".join(lines[:MOST_MISTAKES] + more))

    def _describe(self, model: type[BaseModel], base: Location, data: Any, error: ErrorDetails) -> str:
        where: Location = base
        # Validators turn one value into a range or a list; the place is the value that was written.
        for part in (*error["loc"], *error.get("ctx", {}).get("where", ())):
            if not _has(data, part):
                break
            where, data = (*where, part), data[part]
        return f"{self.place(where)}: {explain(model, error, data)}"

    def override(self, setting: str) -> None:
        """Applies one `--set KEY=VALUE`. With no value, it removes the key."""
        key, equals, text = setting.partition("=")
        parts = list(_KEY_PART.finditer(key))
        if not equals or not 0 < len(parts) < yaml_text.MAX_DEPTH or "".join(part[0] for part in parts) != key:
            raise InputError(f"--set {quoted(setting)}: write KEY=VALUE, like plugins.trigger.change=0.2")
        try:
            value, _ = yaml_text.parse(text)
            value = None if text == "null" else value
            if value is None and text.strip().startswith("#"):
                raise ValueError("# starts a comment; put the value in quotes")
            self.data = self._with(self.data, (), [part[1] or part[2] for part in parts], value, setting)
        except (yaml_text.YamlMistake, ValueError) as mistake:
            raise InputError(f"--set {setting[:200]}: {mistake}") from None

    def _with(self, data: Any, where: Location, parts: list[str], value: Any, setting: str) -> Any:
        """A copy, because aliases share what they stand for."""
        if not parts:
            self._lines = {place: line for place, line in self._lines.items() if place[: len(where)] != where}
            self._overrides = {place: flag for place, flag in self._overrides.items() if place[: len(where)] != where}
            self._overrides[where] = setting
            return value
        part = parts[0]
        removing = len(parts) == 1 and not setting.partition("=")[2]
        if isinstance(data, list) or (data is None and where[-1:] in _LISTS):
            items = list(data or ())
            if not re.fullmatch(r"[0-9]{1,9}", part) or int(part) >= len(items):
                cure = f"index it from [0] to [{len(items) - 1}]" if items else "it is empty, so set all of it"
                raise ValueError(f"the list {format_key(where)} has no item {quoted(part)}; {cure}")
            items[int(part)] = self._with(items[int(part)], (*where, int(part)), parts[1:], value, setting)
            return items
        if isinstance(data, str):
            if not _CHOSEN_BY_NAME.fullmatch(format_key(where)):
                raise ValueError(f"{format_key(where)} is a single value, and has no {quoted(part)}; set all of it")
            data = {"use": data}
        if data is None and where:
            self._overrides[where] = setting
        data = data or {}
        if removing and part in data:
            return {key: item for key, item in data.items() if key != part}
        return {**data, part: self._with(data.get(part), (*where, part), parts[1:], value, setting)}


def format_key(where: Location) -> str:
    parts = (f".{part}" if re.fullmatch(r"[A-Za-z_][\w-]{0,60}", str(part)) else _indexed(part) for part in where)
    return "".join(parts).removeprefix(".")


def _indexed(part: str | int) -> str:
    return f"[{part}]" if re.fullmatch(r"[\w.-]{1,60}", str(part)) else f"[{quoted(part)}]"


def _has(data: Any, part: str | int) -> bool:
    if isinstance(data, list):
        return isinstance(part, int) and part < len(data)
    return isinstance(data, dict) and part in data
