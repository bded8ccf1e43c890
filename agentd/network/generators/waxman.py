"""Random hierarchies in which near nodes are likelier to be linked, as in §7 of Felstaine et al."""

from collections import Counter
from itertools import accumulate, combinations
from math import ceil, comb, dist, log, prod, sqrt
from operator import mul
from random import Random
from typing import Annotated, NamedTuple, Self

from networkx.utils import UnionFind
from pydantic import Field, model_validator

from agentd.config.settings import Span
from agentd.model.names import MAX_NAME_PARTS, Name
from agentd.model.units import MAX_DURATION, MILLISECOND
from agentd.network.field_types import Several
from agentd.network.generators.generator import Generator, Size
from agentd.network.grouping import letters
from agentd.network.imported import Imported, ImportedLink, Point
from agentd.network.limits import MAX_LINKS
from agentd.plugin.options import mistake

MAX_CHILDREN = 1_000
LINKS_PER_CHILD = 1.5
"""The paper's groups have 36 children and 54 links."""
CELLS_PER_CHILD = 2
CELL_FILLED = 0.7
"""A child takes this share of the side of its cell, so that groups lie apart."""


class _Placed(NamedTuple):
    """A node, or a group with those of its children that may have outside links."""

    name: Name
    centre: Point
    borders: list["_Placed"]


class Waxman(Generator):
    """Connected groups of random links, inside each other to any depth."""

    children: Annotated[Several[Annotated[int, Field(ge=2, le=MAX_CHILDREN)]], Field(max_length=MAX_NAME_PARTS)] = (
        Field([4, 9])
    )
    """How many each group has, for each level from the top. One number makes a flat network."""
    links: Several[Annotated[int, Field(ge=1, le=MAX_LINKS)]] | None = None
    """How many join the children of one group, for each level or for all. By default 1.5 for each child."""
    reach: float = Field(0.15, ge=0.001, le=1000)
    """A link's probability falls by a factor of e over this share of its group's diagonal."""
    border: float = Field(0.5, gt=0, le=1)
    """The share of each group's children that its outside links are spread over."""
    span: Span = Field(20 * MILLISECOND, le=MAX_DURATION // 2)
    """The delay along one side of the whole map. A link's delay is in proportion to its length."""

    @model_validator(mode="after")
    def _links_fit(self) -> Self:
        if self.links is not None and len(self.links) not in (1, len(self.children)):
            raise mistake(f"give one number, or one for each of the {len(self.children)} levels of `children`", "links")
        for level, (children, links) in enumerate(zip(self.children, self._links_by_level(), strict=True)):
            if not children - 1 <= links <= comb(children, 2):
                message = (
                    f"{links} is out of range; {children} children take from {children - 1} to {comb(children, 2)}"
                )
                raise mistake(f"{message} links", "links", level)
        return self

    def _links_by_level(self) -> list[int]:
        if self.links is None:
            return [min(int(LINKS_PER_CHILD * children), comb(children, 2)) for children in self.children]
        return self.links * (len(self.children) // len(self.links))

    def size(self) -> Size:
        groups = accumulate(self.children, mul, initial=1)
        return Size(prod(self.children), sum(map(mul, groups, self._links_by_level())))

    def generate(self, random: Random) -> Imported:
        network = Imported([], {}, {})
        outside_links: Counter[Name] = Counter()
        links_by_level = self._links_by_level()

        def place(name: Name, centre: Point, side: float, level: int) -> _Placed:
            if level == len(self.children):
                network.positions[name] = centre
                return _Placed(name, centre, [])
            points, inner_side = _scatter(random, self.children[level], centre, side)
            children = [
                place(self._child_name(name, index), point, inner_side, level + 1) for index, point in enumerate(points)
            ]
            for pair in _connect(random, points, links_by_level[level], self.reach * side * sqrt(2)):
                one, other = (children[index] for index in pair)
                near, far = _port(one, other.centre, outside_links), _port(other, one.centre, outside_links)
                delay = max(1, round(dist(near.centre, far.centre) * self.span))
                network.links.append(ImportedLink((near.name, far.name), {"delay": delay}, {"delay": delay}))
            return _Placed(name, centre, random.sample(children, ceil(round(self.border * len(children), 9)) or 1))

        place("", (0.5, 0.5), 1, 0)
        return network

    def _child_name(self, group: Name, index: int) -> Name:
        if group:
            return f"{group}.{index + 1}"
        return f"n{index + 1}" if len(self.children) == 1 else letters(index).upper()


def _scatter(random: Random, count: int, centre: Point, side: float) -> tuple[list[Point], float]:
    """Random cells of a grid over the square, and the side of the square that each child gets."""
    across = ceil(sqrt(CELLS_PER_CHILD * count))
    cell = side / across

    def along(axis: int, index: int) -> float:
        return centre[axis] - side / 2 + cell * (index + 0.5 + (1 - CELL_FILLED) * (random.random() - 0.5))

    cells = sorted(random.sample(range(across**2), count))
    return [(along(0, index % across), along(1, index // across)) for index in cells], cell * CELL_FILLED


def _connect(random: Random, points: list[Point], links: int, reach: float) -> list[tuple[int, int]]:
    """A spanning tree, and then further links at the children that have fewest."""

    def turn(pair: tuple[int, int]) -> float:
        # In order of this, pairs come as if drawn one by one with the weights exp(-distance / reach).
        return dist(points[pair[0]], points[pair[1]]) / reach + log(random.expovariate(1) or 1e-300)

    everyone = range(len(points))
    neighbors: list[set[int]] = [set() for _ in everyone]
    chosen: list[tuple[int, int]] = []

    def join(one: int, other: int) -> None:
        chosen.append((one, other))
        neighbors[one].add(other)
        neighbors[other].add(one)

    pieces = UnionFind(everyone)
    for one, other in sorted(combinations(everyone, 2), key=turn):
        if pieces[one] != pieces[other]:
            pieces.union(one, other)
            join(one, other)
            if len(chosen) == len(points) - 1:
                break
    while len(chosen) < links:
        one = min(everyone, key=lambda child: (len(neighbors[child]), random.random()))
        free = [other for other in everyone if other != one and other not in neighbors[one]]
        # Insisting on the very fewest would leave the last links no choice, and make them long.
        most = min(len(neighbors[other]) for other in free) + 1
        join(*min(((one, other) for other in free if len(neighbors[other]) <= most), key=turn))
    return chosen


def _port(child: _Placed, towards: Point, outside_links: Counter[Name]) -> _Placed:
    """The node beneath a child that takes its next outside link: of the least used borders, the nearest."""
    while child.borders:
        child = min(child.borders, key=lambda border: (outside_links[border.name], dist(border.centre, towards)))
        outside_links[child.name] += 1
    return child
