"""A file, and what a reader finds in it: all still text, in the file's own names and units."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from pathlib import Path
from typing import NamedTuple

from agentd.config.errors import InputError
from agentd.config.reading import read_text
from agentd.model.names import quoted
from agentd.network.limits import MAX_IMPORTED_BYTES

Place = int | str
"""A line, or where there are none a key, like links[3]."""
Attributes = Mapping[str, str]


@dataclass
class Source:
    path: Path
    text: str
    columns: Mapping[str, str] = field(default_factory=dict)
    """The user's choice of a column or attribute for a role."""
    units: Mapping[str, str] = field(default_factory=dict)
    """The user's unit for a role's bare numbers."""
    notes: list[str] = field(default_factory=list)
    """What was read, derived, assumed and dropped."""
    decimal_commas: bool = False
    """Some number in the file has one."""

    def __post_init__(self) -> None:
        text = self.text.replace("\r\n", "\n").replace("\r", "\n")
        self.text = text.lstrip("\ufeff").rstrip("\0\x1a")

    @classmethod
    def read(cls, path: Path) -> "Source":
        return cls(path, read_text(path, MAX_IMPORTED_BYTES))

    def error(self, place: Place, message: str) -> InputError:
        return InputError(f"{self.path}:{'' if isinstance(place, int) else ' '}{place}: {message}")

    def lines(self) -> Iterator[tuple[int, str]]:
        """Stripped, without blank lines and comments."""
        for number, line in enumerate(self.text.split("\n"), start=1):
            if (line := line.strip()) and not line.startswith("#"):
                yield number, line

    def note_count(self, number: int, noun: str, what: str) -> None:
        if number:
            self.notes.append(f"{counted(number, noun)} {what}")


class Record(NamedTuple):
    """Of a link or a demand, between the keys of two nodes."""

    source: str
    target: str
    place: Place
    values: Attributes


class Pairing(Enum):
    """When two records in opposite directions are one link."""

    NEVER = auto()
    ALWAYS = auto()
    IF_ALL = auto()
    """The file does not say that it is directed, but may list every link both ways all the same."""


@dataclass
class Parsed:
    format: str
    pairing: Pairing = Pairing.NEVER
    nodes: dict[str, Attributes] = field(default_factory=dict)
    links: list[Record] = field(default_factory=list)
    demands: list[Record] = field(default_factory=list)
    """Each has a `volume`."""
    units: dict[str, str] = field(default_factory=dict)
    """For each role, as the format has it."""
    declares_nodes: bool = True
    """If not, a link may name a node for the first time."""
    column_names: Sequence[str] = ()
    """Of a table, for a choice by number."""
    demands_file: Source | None = None

    def add_node(self, source: Source, place: Place, key: str | None, values: Attributes) -> None:
        if key is None:
            raise source.error(place, "the node has no id; give it one")
        if key in self.nodes:
            raise source.error(place, f"there is a node {quoted(key)} already; give each its own id")
        self.nodes[key] = values

    def add_link(self, source: Source, place: Place, one: str | None, other: str | None, values: Attributes) -> None:
        if one is None or other is None:
            raise source.error(place, f"the link has no {'source' if one is None else 'target'}; give both ends")
        self.links.append(Record(one, other, place, values))


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def listed(names: Sequence[str], most: int = 8) -> str:
    return ", ".join(map(quoted, names[:most])) + (", ..." if len(names) > most else "")
