"""What the schemes that write their own bytes share: numbers as varints, a header, and a limit on effort."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from agentd.plugin import UNLIMITED
from agentd_plugins.aggregation.columns import FIRST_METRIC

MAX_EFFORT = 1_000_000
"""A few bytes can stand for a large table, so a peer's data is refused if decoding takes more steps."""

_MAX_BITS = 63


def affordable(ports: int, links: int, width: int) -> bool:
    """Decoding searches the links from every port, in every column."""
    return ports * max(links, ports) * width <= MAX_EFFORT


class Header(NamedTuple):
    width: int
    """How many columns a crossing has."""
    columns: Sequence[int]
    """Those that follow; the others are 0 throughout, as jitter and stretch often are."""

    @classmethod
    def of(cls, rows: Sequence[Sequence[int]]) -> "Header":
        # Bandwidth always goes, so that even links of nothing but zeros are checked for being connected.
        used = [column for column, values in enumerate(zip(*rows, strict=True)) if not column or any(values)]
        return cls(len(rows[0]), used)


def write(header: Header, body: Iterable[int]) -> bytes:
    data = bytearray()
    for number in (header.width, len(header.columns), *header.columns, *body):
        while number >= 0x80:
            data.append(number & 0x7F | 0x80)
            number >>= 7
        data.append(number)
    return bytes(data)


class Reader:
    """Reads a peer's bytes, and raises ValueError at the first thing that is wrong with them."""

    def __init__(self, data: bytes, ports: int) -> None:
        if ports < 2:
            raise ValueError("there is nothing to cross between fewer than two ports")
        self._bytes = iter(data)
        self._ports = ports
        width = self.number()
        if width < FIRST_METRIC or not affordable(ports, ports, width):
            raise ValueError(f"cannot decode {width} columns for {ports} ports")
        columns = [self.number(width - 1) for _ in range(self.number(width))]
        if not columns or columns != sorted(set(columns)):
            raise ValueError("the columns must be one or more, in rising order")
        self.header = Header(width, columns)

    def number(self, most: int = UNLIMITED) -> int:
        number = 0
        for shift in range(0, _MAX_BITS, 7):
            byte = next(self._bytes, None)
            if byte is None:
                raise ValueError("the data ends too soon")
            number |= (byte & 0x7F) << shift
            if byte < 0x80:
                if number > most:
                    raise ValueError(f"found {number} where the most is {most}")
                return number
        raise ValueError("a number is too long")

    def port(self) -> int:
        return self.number(self._ports - 1)

    def finish(self) -> None:
        if next(self._bytes, None) is not None:
            raise ValueError("bytes are left over")
