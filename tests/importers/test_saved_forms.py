"""Files as people save them mean what clean ones do, and damaged ones give only an input error."""

import codecs
import csv
import io
import re
from random import Random

import pytest

from agentd.config.errors import InputError
from agentd.network.importers.records import Source
from agentd.network.importers.tables.quantities import Column
from tests.files.labs import write
from tests.importers.reading import NAMES, SAMPLES, lab_of, meaning

ENCODED = {
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 big": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-le"),
    "windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "old mac": lambda text: text.replace("\n", "\r"),
    "blank lines": lambda text: "\n\n" + text.replace("\n", " \n\n"),
    "no last newline": str.rstrip,
}
TABLES = ["links.csv", "demands.csv", "matrix.csv", "calls.csv"]


@pytest.mark.parametrize("name", NAMES)
def test_encodings_and_line_ends(tmp_path, name):
    text = (SAMPLES / name).read_text()
    clean = meaning(lab_of(write(tmp_path, text, name), "traffic.calls=3"))
    for form, saved in ENCODED.items():
        assert meaning(lab_of(write(tmp_path, saved(text), name), "traffic.calls=3")) == clean, form


def resaved(rows, random):
    """In a random choice of the ways in which spreadsheets and people differ."""

    def maybe():
        return random.random() < 0.4

    header, *body = rows
    if maybe():
        body = [[re.sub(r"^([0-9]+)\.", r"\1,", cell) for cell in row] for row in body]
    rows = [list(map(random.choice([str, str.upper, str.lower]), header)), *body]
    if maybe():
        rows = [[f" {cell} " for cell in row] for row in rows]
    if maybe():
        rows = [[*row, "", ""] for row in rows]
    if maybe():
        rows.insert(random.randrange(len(rows) + 1), [""] * random.choice([0, len(header)]))
    if maybe():
        rows = [[random.choice(["Backbone; May, 2024", "Network: core", "From east to west"])], [], *rows]
    if maybe():
        rows = [["", *row] for row in rows]
    out = io.StringIO()
    quoting = random.choice([csv.QUOTE_ALL, csv.QUOTE_MINIMAL])
    csv.writer(out, delimiter=random.choice(",;\t|"), quoting=quoting, lineterminator="\n").writerows(rows)
    return out.getvalue()


@pytest.mark.parametrize("name", TABLES)
def test_tables_as_spreadsheets_save_them(tmp_path, name):
    clean = meaning(lab_of(SAMPLES / name, "traffic.calls=3"))
    rows = list(csv.reader((SAMPLES / name).read_text().splitlines()))
    for seed in range(40):
        text = resaved(rows, Random(seed))
        assert meaning(lab_of(write(tmp_path, text, name), "traffic.calls=3")) == clean, text


def amounts(kind, *cells):
    column = Column(Source(SAMPLES, ""), "column", kind, cells, None)
    return [column.read(cell, 1) for cell in cells]


def test_ways_to_write_a_quantity():
    spellings = ["100", "100M", "100 Mbit/s", "0.1 Gb/s", "100 MBPS", "100mbps", "1e2", "100 000 kbps", "100Mb", "FE"]
    assert amounts("bandwidth", *spellings) == [1e8] * len(spellings)
    assert amounts("time", "1,5", "1500 µs", "1.5 MS", "0,0015 seconds", "1500000ns") == pytest.approx([1500] * 5)
    assert amounts("length", "2", "2000 m", "N/A") == [2, 2, None]


def test_a_column_settles_what_its_commas_mean():
    assert amounts("number", "1,250", "2,5") == [1.25, 2.5]
    assert amounts("number", "1,250", "1,000,000", "1,000.5") == [1250, 1e6, 1000.5]
    assert amounts("number", "1.250", "0") == [1.25, 0]
    for cells in (("1,250", "7"), ("1.250", "2,5")):
        with pytest.raises(InputError, match="thousands"):
            amounts("number", *cells)


def damaged(data, random):
    pieces = re.findall(rb"\w+|\W", data)
    odd = [
        b"",
        b"-1",
        b"0",
        b"1e999",
        b"nan",
        b"9" * 5000,
        b'"',
        b"\0",
        b"\xff",
        b"[]",
        b"{}",
        b"null",
        b"\\ud800",
        b"\n",
    ]
    for _ in range(random.randint(1, 4)):
        at = random.randrange(len(pieces))
        pieces[at : at + random.choice([1, 1, 1, 5])] = [random.choice(random.choice([odd, pieces]))]
    return b"".join(pieces[: random.choice([None, None, None, random.randrange(len(pieces))])])


def read_or_refuse(path, data):
    path.write_bytes(data)
    try:
        lab_of(path, *(["topology.groups=file"] if len(data) % 3 == 0 else [])).warnings()
    except InputError:
        return False
    return True


@pytest.mark.parametrize("rounds", [40, pytest.param(400, marks=pytest.mark.long)])
def test_damage_gives_a_lab_or_an_input_error(tmp_path, rounds):
    random = Random(rounds)
    samples = {tmp_path / name: (SAMPLES / name).read_bytes() for name in NAMES}
    read = [read_or_refuse(path, damaged(data, random)) for path, data in samples.items() for _ in range(rounds)]
    assert 0.1 < sum(read) / len(read) < 0.9
