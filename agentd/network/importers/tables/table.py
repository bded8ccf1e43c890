"""Finds the separator, the header and the data in CSV as people save it."""

import re
from collections.abc import Callable, Sequence
from itertools import islice, zip_longest
from typing import NamedTuple

from agentd.network.importers.records import Source
from agentd.network.importers.tables.headings import role_of_unit
from agentd.network.importers.tables.quantities import DECIMAL_COMMA, is_absent, is_quantity, unit_in
from agentd.network.importers.tables.rows import Row, lacks_corner, split_rows, wider_rows
from agentd.network.importers.tables.split_numbers import refuse_split_numbers

SEPARATORS = "\t;|, "
"""A space stands for any run of white space."""
SAMPLE = 60
"""Rows in which the separator and the header are looked for."""
_SPACED = re.compile(r"[^\s,]+\s+[^\s,]+(\s+[0-9][0-9.,]*)+")
"""Two names and numbers, whose commas are decimal."""


IsHeader = Callable[[list[str], Sequence[Row]], bool]
"""Given a row's cells, and the next few rows."""


class Table(NamedTuple):
    header: Row | None
    rows: list[Row]
    separator: str
    title: str = ""

    @property
    def names(self) -> list[str]:
        """One for each column, no two alike."""
        given = self.header.cells if self.header else []
        names: dict[str, None] = {}
        for index in range(max(len(row.cells) for row in (*self.rows, Row(0, given)))):
            name = given[index] if index < len(given) else ""
            while not name or name in names:
                name = f"{name} column {index + 1}".lstrip()
            names[name] = None
        return list(names)


def read_table(source: Source, is_header: IsHeader) -> Table:
    """With no row that `is_header` knows, the first is the header if it has words above numbers."""
    if "\0" in source.text:
        raise source.error(1, "this is not plain text; from a spreadsheet, save it as CSV")
    separator, headed = _separator(source, is_header)
    rows = _unindented(list(split_rows(source, separator)))
    at = _header_at(rows, is_header) if headed else None
    first = _first_data_row(rows)
    if at is None and separator != " " and _words_above_numbers(rows[first : first + SAMPLE]):
        at = first
    header = None if at is None else Row(rows[at].line, _uncommented(rows[at]))
    below = rows[first if at is None else at + 1 :]
    if header:
        header, below = _with_units(header, below)
    data = _above_footer(below)
    kept = [row for row in data if not (row.is_comment or _is_total(row) or (header and row.cells == header.cells))]
    source.note_count(
        len(rows[: first if at is None else at]) + len(below) - len(kept),
        "line",
        f"of {source.path.name} skipped: not data",
    )
    if separator == ",":
        refuse_split_numbers(source, header, kept)
    source.decimal_commas = any(
        DECIMAL_COMMA.fullmatch(cell[:100]) for row in kept for cell in row.cells if "," in cell
    )
    return Table(header, kept, separator, " ".join(cell for row in rows[: at or 0] for cell in row.cells))


def _above_footer(rows: list[Row]) -> list[Row]:
    """A footer is set apart by an empty row, and has words in one cell, like `Exported on 3 May`."""
    end = len(rows)
    while end > 1 and len(rows[end - 1].cells) == 1 and " " in rows[end - 1].cells[0]:
        end -= 1
    return rows[:end] if end < len(rows) and rows[end].line > rows[end - 1].line + 1 else rows


def _with_units(header: Row, below: list[Row]) -> tuple[Row, list[Row]]:
    """The row beneath the header may have the columns' units."""
    units = [cell.strip("()[] ") for cell in below[0].cells] if below else []
    if not any(len(unit) > 1 and role_of_unit(unit) for unit in units) or any(map(str.isdigit, "".join(units))):
        return header, below
    if sum(bool(unit) and not role_of_unit(unit) and not is_absent(unit) for unit in units) > 1:
        return header, below
    pairs = zip_longest(header.cells, units[: len(header.cells)], fillvalue="")
    return Row(header.line, [f"{name} ({unit})" if role_of_unit(unit) else name for name, unit in pairs]), below[1:]


def _separator(source: Source, is_header: IsHeader) -> tuple[str, bool]:
    """And whether it shows a header."""

    def merit(separator: str) -> tuple[bool, bool]:
        rows = _unindented(list(islice(split_rows(source, separator, strict=False), SAMPLE)))
        splits = [len(row.cells) > 1 for row in rows if not row.is_comment]
        from_first = splits[splits.index(True) :] if True in splits else []
        fits = sum(from_first) >= max(0.7 * len(from_first), min(2, len(splits)), 1)
        at = _header_at(rows, is_header)
        if at is not None and separator == " ":
            below = [row for row in rows[at:] if not row.is_comment]
            return fits and (lacks_corner(rows[at], below[1:]) or not wider_rows(rows[at], below)), fits
        return at is not None, fits

    merits = {separator: merit(separator) for separator in SEPARATORS}
    # Spaces are in titles and names too, so they separate only where nothing else does.
    if not merits[" "][0] or any(all(merits[separator]) for separator in SEPARATORS[:-1]):
        merits[" "] = False, merits[" "][1]
    best = max(SEPARATORS, key=merits.__getitem__)
    if (
        best == ","
        and not merits[best][0]
        and all(_SPACED.fullmatch(text) for _, text in islice(source.lines(), SAMPLE))
    ):
        best = " "
    return best, merits[best][0]


def _header_at(rows: Sequence[Row], is_header: IsHeader) -> int | None:
    """A title like `From Paris, to Rome` may pass for one, so the last of several in a row counts."""
    found = None
    for at, row in enumerate(rows[:SAMPLE]):
        if len(row.cells) > 1 and is_header(_uncommented(row), rows[at + 1 : at + SAMPLE]) and _could_head(rows, at):
            found = at
        elif found is not None and not row.is_title:
            break
    return found


def _could_head(rows: Sequence[Row], at: int) -> bool:
    """Nodes may be named `start` and `end`, but then the rows above are like this one."""
    alike = [row for row in rows[:at] if not row.is_title and len(row.cells) == len(rows[at].cells)]
    return len(alike) < 2 or set(rows[at].cells).isdisjoint(cell for row in alike for cell in row.cells)


def _first_data_row(rows: Sequence[Row]) -> int:
    """A title with a comma in it is narrower than the rows, and has no cell in common with any."""
    sample = [(at, row.cells) for at, row in enumerate(rows[:1000]) if not row.is_title]
    for index, (at, cells) in enumerate(sample[:SAMPLE]):
        below = [other for _, other in sample[index + 1 :]]
        narrow = len(below) > 1 and all(len(other) > len(cells) for other in below[-len(below) // 2 :])
        if cells[1:] == [str(len(rows) - at - 1)] and narrow and cells[0].isdigit():
            continue  # how many nodes and links follow
        if not narrow or any(cell in other for other in below for cell in cells) or " " not in "".join(cells):
            return at
    return next((at for at, row in enumerate(rows) if not row.is_title), len(rows))


def _uncommented(row: Row) -> list[str]:
    """A `#` alone heads a column of row numbers."""
    return [row.cells[0].lstrip("#% ") or row.cells[0], *row.cells[1:]]


def _unindented(rows: list[Row]) -> list[Row]:
    data = [row for row in rows if not row.is_title]
    indent = min((next(index for index, cell in enumerate(row.cells) if cell) for row in data), default=0)
    return [Row(row.line, row.cells[indent:] or row.cells) for row in rows] if indent else rows


def _words_above_numbers(rows: Sequence[Row]) -> bool:
    def is_numeric(index: int) -> bool:
        below = [row.cell(index) for row in rows[1:] if not row.is_comment and not is_absent(row.cell(index))]
        return bool(below) and all(map(is_quantity, below))

    words = [index for index, cell in enumerate(rows[0].cells if rows else ()) if _is_word(cell)]
    numeric = [index for index in words[:200] if is_numeric(index)]
    # One end may be a word where all the others are numbers.
    return bool(numeric) and (numeric[-1] > 1 or len(numeric) > 1)


def _is_word(cell: str) -> bool:
    return not is_absent(cell) and not re.search("[0-9]", cell[:1]) and not is_quantity(cell)


def _is_total(row: Row) -> bool:
    named = re.fullmatch(r"(?i)(grand )?totals?:?|sum:?", row.cells[0])
    return bool(named) and (not row.cell(1) or unit_in(row.cell(1)) is not None)
