"""CSV that a spreadsheet cannot mistake for formulas."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from typing import Any

_FORMULA = re.compile(r"\s*[-+=@]|[\t\r\n]").match
_NUMBER = re.compile(r"[-+][0-9.]+").fullmatch


def to_csv(rows: Sequence[Mapping[str, Any]]) -> bytes:
    """A cell is empty where its row has None, or lacks the key."""
    columns = list(dict.fromkeys(key for row in rows for key in row))
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(_inert, columns))
    writer.writerows([_inert(row.get(column)) for column in columns] for row in rows)
    return text.getvalue().encode(errors="backslashreplace")


def _inert(cell: Any) -> Any:
    return f"'{cell}" if isinstance(cell, str) and _FORMULA(cell) and not _NUMBER(cell) else cell
