"""What every generator of topologies offers."""

from abc import ABC, abstractmethod
from random import Random
from typing import NamedTuple

from agentd.network.imported import Imported
from agentd.plugin.options import Settings


class Size(NamedTuple):
    nodes: int
    links: int


class Generator(Settings, ABC):
    @abstractmethod
    def size(self) -> Size:
        """Worked out and not counted, so that a network past the limits is refused before it is made."""

    @abstractmethod
    def generate(self, random: Random) -> Imported: ...
