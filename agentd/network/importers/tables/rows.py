"""A text file's lines as rows of cells, given the separator."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from agentd.network.importers.records import Source

_SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]+[!?]|#N/A")


class Row(NamedTuple):
    line: int
    cells: list[str]
    """Stripped, with no empty ones at the end."""

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""

    @property
    def is_comment(self) -> bool:
        return self.cells[0].startswith(("#", "% ", "//")) and not _SPREADSHEET_ERROR.fullmatch(self.cells[0])

    @property
    def is_title(self) -> bool:
        return self.is_comment or sum(map(bool, self.cells)) < 2


def wider_rows(header: Row, rows: Sequence[Row]) -> list[Row]:
    return [row for row in rows if len(row.cells) > len(header.cells)]


def lacks_corner(header: Row, rows: Sequence[Row]) -> bool:
    """R writes a matrix with no cell above the rows' names."""
    wider = all(len(row.cells) == len(header.cells) + 1 for row in rows)
    return wider and header.cells[0] in {row.cells[0] for row in rows}


def tidied(text: str) -> str:
    """What looks alike is alike: an accent typed in two parts, a space that does not break."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).replace("\N{NO-BREAK SPACE}", " ").replace("\u200b", "")
    return text.strip()


def split_rows(source: Source, separator: str, strict: bool = True) -> Iterator[Row]:
    for line, cells in _split(source, separator, strict):
        cells = list(map(tidied, cells))
        while cells and not cells[-1]:
            cells.pop()
        is_rule = all(re.fullmatch(r"[-=:+]{3,}|```\w*|", cell) for cell in cells)
        if not is_rule and not (line == 1 and cells[0].lower().startswith("sep=")):
            yield Row(line, cells)


def _split(source: Source, separator: str, strict: bool) -> Iterator[tuple[int, list[str]]]:
    if separator == " ":
        for number, line in enumerate(io.StringIO(source.text), start=1):
            yield number, [inside or bare for inside, bare in re.findall(r'"([^"]*)"|((?:^[#%] +)?\S+)', line)]
        return
    reader = csv.reader(io.StringIO(source.text), delimiter=separator, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            if strict and reader.line_num > number and any("\n" in cell and separator in cell for cell in cells):
                _refuse_open_quote(source, number, cells, separator)
            yield number, cells
            number = reader.line_num + 1
    except csv.Error:
        if strict:
            raise source.error(number, "a cell that starts here does not end; close its quote") from None


def _refuse_open_quote(source: Source, line: int, cells: list[str], separator: str) -> None:
    """A note may well have several lines, but not lines that look like rows."""
    swallowed = [part for cell in cells for part in cell.split("\n")[1:]]
    if source.text.count('"') % 2 or any(part.count(separator) >= max(2, len(cells) - 1) for part in swallowed):
        raise source.error(line, "a quote that opens here takes in the next rows; close it")
