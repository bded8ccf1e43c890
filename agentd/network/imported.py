"""A network that was imported or generated, before the lab file's own values are laid over it."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from agentd.model.names import Name

Point = tuple[float, float]
_NONE: Mapping[str, Any] = {}


class ImportedLink(NamedTuple):
    ends: tuple[Name, Name]
    forward: Mapping[str, int] = _NONE
    """Those of capacity, delay, jitter and cost that are known."""
    reverse: Mapping[str, int] = _NONE


class Demand(NamedTuple):
    source: Name
    destination: Name
    volume: int
    """In bit/s."""

    @property
    def is_traffic(self) -> bool:
        return self.volume > 0 and self.source != self.destination


class Imported(NamedTuple):
    links: list[ImportedLink]
    labels: dict[Name, str]
    """The original of each name that had to be changed."""
    positions: dict[Name, Point]
    demands: Sequence[Demand] = ()
    keys: Mapping[str, Name] = _NONE
    """Each node by its id in the file, in the file's order, with links or without."""
    grouped: Mapping[Name, Name] = _NONE
    """The nodes' full names, if the file has groups of its own."""
    notes: Sequence[str] = ()
    """What was read, derived, renamed and dropped."""
    files: Sequence[Path] = ()
