"""A network that was imported or generated, before the lab file's own values are laid over it."""

from collections.abc import Sequence
from typing import NamedTuple

from agentd.model.names import Name

Point = tuple[float, float]


class ImportedLink(NamedTuple):
    ends: tuple[Name, Name]
    delay: int | None = None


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
