"""Tables with a row and a column for each node: adjacency matrices, and those of traffic."""

import re
from collections.abc import Iterator, Sequence

from agentd.network.importers.records import Record, Source
from agentd.network.importers.tables.quantities import is_absent, unit_in
from agentd.network.importers.tables.rows import Row, lacks_corner
from agentd.network.importers.tables.table import SAMPLE, Table

_NOTHING = re.compile(r"[0.,]+(e[-+]?0+)?|-1([.,]0*)?(e\+0+)?|x", re.IGNORECASE)


def is_nothing(cell: str) -> bool:
    return is_absent(cell) or bool(_NOTHING.fullmatch(cell))


def heads_matrix(cells: list[str], below: Sequence[Row]) -> bool:
    """The rows have the same names, in any order, or else none. There need be no corner."""
    if len(cells) < 3 or not all(is_entry(cell) for row in below[:3] for cell in row.cells[1:]):
        return False
    firsts = {row.cells[0] for row in below}
    names = set(cells if cells[0] in firsts and unit_in(cells[0]) is None else cells[1:])
    if firsts <= names and len(firsts) == len(below) >= min(len(names), SAMPLE - 1):
        return unit_in(cells[0]) is None and (cells[0] not in firsts or lacks_corner(Row(0, cells), below))
    return all(unit_in(cell) is None for cell in cells) and is_square(below, len(cells))


def is_square(rows: Sequence[Row], size: int) -> bool:
    """Of numbers alone, with nothing on the diagonal. The rows may be only a sample."""
    fits = min(size, SAMPLE - 1) <= len(rows) <= size and all(len(row.cells) == size for row in rows)
    diagonal = {row.cell(at) for at, row in enumerate(rows)}
    return fits and len(diagonal) == 1 and is_nothing(*diagonal) and all(is_entry(row.cells[0]) for row in rows)


def columns_of(header: Row, rows: Sequence[Row]) -> list[str]:
    return header.cells if lacks_corner(header, rows) or _is_unnamed(header, rows) else header.cells[1:]


def entries(source: Source, table: Table, columns: Sequence[str], key: str) -> Iterator[Record]:
    """From each row's node to each column's, with the cell under `key`."""
    unnamed = table.header is None or _is_unnamed(table.header, table.rows)
    seen = set()
    for index, (line, cells) in enumerate(table.rows):
        name, *cells = [columns[index], *cells] if unnamed else cells
        if len(cells) > len(columns):
            raise source.error(line, f"the row has more cells than the {len(columns)} columns; remove the rest")
        if name in seen:
            raise source.error(line, "this node has a row already; keep one of the two")
        seen.add(name)
        for other, cell in zip(columns, cells, strict=False):
            if (
                not is_absent(cell)
                and other.lower() not in ("total", "sum")
                and (name != other or not is_nothing(cell))
            ):
                yield Record(name, other, line, {key: cell})


def is_entry(cell: str) -> bool:
    return is_nothing(cell) or unit_in(cell) is not None


def _is_unnamed(header: Row, rows: Sequence[Row]) -> bool:
    return len(rows) == len(header.cells) and all(header.cells) and is_square(rows, len(rows))
