"""Alternate routes that share nothing but their ends."""

from itertools import pairwise
from random import Random
from typing import Annotated

from pydantic import Field

from agentd.network.field_types import Several
from agentd.network.generators.generator import Generator, Size
from agentd.network.imported import Imported, ImportedLink, Point
from agentd.network.limits import MAX_NODES


class DisjointPaths(Generator):
    """Paths from S to D. The second node along the first path is p1n2."""

    hops: Several[Annotated[int, Field(ge=1, le=MAX_NODES)]] = Field([2, 3, 4])
    """The length of each path."""

    def size(self) -> Size:
        return Size(2 + sum(self.hops) - len(self.hops), sum(self.hops))

    def generate(self, random: Random) -> Imported:
        links: list[ImportedLink] = []
        width = max(*self.hops, len(self.hops))
        positions: dict[str, Point] = {"S": (0, 0), "D": (width, 0)}
        for path, hops in enumerate(self.hops, start=1):
            # A path of one hop is drawn straight, so then no other may lie on that line.
            height = path if 1 in self.hops else (len(self.hops) + 1) / 2 - path
            between = {f"p{path}n{step}": (width * step / hops, height) for step in range(1, hops)}
            positions |= between
            links += map(ImportedLink, pairwise(["S", *between, "D"]))
        return Imported(links, {}, positions)
