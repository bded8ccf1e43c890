"""Reads a file as text, in whichever encoding it was saved."""

import codecs
from functools import partial
from itertools import islice
from pathlib import Path

from agentd.config.errors import InputError

MAX_FILE_BYTES = 16 * 2**20

_ARCHIVES = (b"PK\x03\x04", b"\x1f\x8b", b"\xd0\xcf\x11\xe0", b"\xfd7zXZ")
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def check_size(path: Path, size: int, limit: int) -> None:
    if size > limit:
        raise InputError(f"{path}: larger than the limit of {limit // 2**20} MiB; is it the right file?")


def read_text(path: Path, limit: int = MAX_FILE_BYTES) -> str:
    try:
        with path.open("rb") as file:
            # One read of the limit's size would take that much memory for the smallest file.
            data = b"".join(islice(iter(partial(file.read, 2**20), b""), limit // 2**20 + 1))
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be read ({reason}); give the path of a file") from None
    check_size(path, len(data), limit)
    if data.startswith(_ARCHIVES):
        raise InputError(f"{path}:1: this is a workbook or an archive, not plain text; save it as CSV, or unpack it")
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), None) or _unmarked(data)
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")


def _unmarked(data: bytes) -> str:
    """UTF-16 with no byte-order mark shows itself by its zeros."""
    even, odd = data[:200:2].count(0), data[1:200:2].count(0)
    if abs(even - odd) > len(data[:200]) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8-sig"
