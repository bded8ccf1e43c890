"""A mesh, which has many paths of equal length that share links."""

from itertools import product
from random import Random

from pydantic import Field

from agentd.network.generators.generator import Generator, Size
from agentd.network.imported import Imported, ImportedLink
from agentd.network.limits import MAX_NODES


class Grid(Generator):
    """Nodes r1c1, r1c2 and so on, each linked to the next in its row and in its column."""

    rows: int = Field(3, ge=1, le=MAX_NODES)
    columns: int = Field(3, ge=2, le=MAX_NODES)

    def size(self) -> Size:
        nodes = self.rows * self.columns
        return Size(nodes, 2 * nodes - self.rows - self.columns)

    def generate(self, random: Random) -> Imported:
        cells = product(range(self.rows), range(self.columns))
        names = {(row, column): f"r{row + 1}c{column + 1}" for row, column in cells}
        links = [
            ImportedLink((name, names[beside]))
            for (row, column), name in names.items()
            for beside in ((row, column + 1), (row + 1, column))
            if beside in names
        ]
        return Imported(links, {}, {name: (column, -row) for (row, column), name in names.items()})
