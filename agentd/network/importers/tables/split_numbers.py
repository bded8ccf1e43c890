"""Finds numbers that a comma cut in two, in a table that commas separate."""

import re
from collections.abc import Sequence

from agentd.network.importers.records import Source
from agentd.network.importers.tables.quantities import unit_in
from agentd.network.importers.tables.rows import Row, lacks_corner, wider_rows

_CURE = "a comma in a name or a number, like 1,000, needs quotes"
_THOUSAND = re.compile(r",[1-9][0-9]{0,2},000 ?[a-zA-Z/]*,")


def refuse_split_numbers(source: Source, header: Row | None, rows: Sequence[Row]) -> None:
    if header and (wider := wider_rows(header, rows)) and not lacks_corner(header, rows):
        line, cells = wider[0]
        message = f"the row has {len(cells)} cells, and the header on line {header.line} has {len(header.cells)}"
        raise source.error(line, f"{message}; {_CURE}")
    # With no header, or with empty cells at its end, such a row is no wider than the header.
    narrowest = min(rows, key=lambda row: len(row.cells), default=Row(0, []))
    for row in rows:
        unquoted = "".join(f",{cell.replace(',', ' ')}" for cell in row.cells[2:])
        if _THOUSAND.search(f"{unquoted},") or (len(row.cells) > len(narrowest.cells) and _is_shifted(row, narrowest)):
            raise source.error(row.line, f"a number seems to be cut in two; {_CURE}")


def _is_shifted(row: Row, other: Row) -> bool:
    """Like `2,5ms` above `3ms`."""
    units = ((at, unit_in(cell)) for at, cell in enumerate(other.cells[2:], start=2))
    return any(unit and row.cells[at].isdigit() and unit_in(row.cells[at + 1]) == unit for at, unit in units)
