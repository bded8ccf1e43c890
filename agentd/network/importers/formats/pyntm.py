"""pyNTM's model files: several tables in one, each beneath its name."""

import re

from agentd.network.importers.records import Pairing, Parsed, Record, Source
from agentd.network.importers.tables.quantities import unit_in
from agentd.network.importers.tables.rows import Row, split_rows

_COLUMNS = {
    "INTERFACES_TABLE": ["node_object_name", "remote_node_object_name", "name", "cost", "capacity", "circuit_id"],
    "NODES_TABLE": ["name", "lon", "lat"],
    "DEMANDS_TABLE": ["source", "dest", "traffic"],
}
_NAMES = {"INTERFACES_TABLE": 3, "NODES_TABLE": 1, "DEMANDS_TABLE": 2}
"""How many columns come before the numbers."""


def read_pyntm(source: Source) -> Parsed:
    parsed = Parsed("a pyNTM model", Pairing.ALWAYS, declares_nodes=False)
    tables = _tables(source)
    for _, row in _entries(source, tables, "NODES_TABLE", 1):
        parsed.nodes[row["name"]] = {"x": row.get("lon", ""), "y": row.get("lat", "")}
    for line, row in _entries(source, tables, "INTERFACES_TABLE", 5):
        values = {key: row[key] for key in row if key not in _COLUMNS["INTERFACES_TABLE"][:3]}
        parsed.add_link(source, line, row["node_object_name"], row["remote_node_object_name"], values)
    for line, row in _entries(source, tables, "DEMANDS_TABLE", 3):
        parsed.demands.append(Record(row["source"], row["dest"], line, {"volume": row["traffic"]}))
    for name, rows in tables.items():
        if name not in _COLUMNS:
            source.note_count(len(rows[1:]), "row", f"of {name} dropped")
    return parsed


def _tables(source: Source) -> dict[str, list[Row]]:
    header = re.search(r'(?i)INTERFACES_TABLE.*\n[\s,;"]*(.*)', source.text)
    separator = next((mark for mark in "\t;," if header and mark in header[1]), " ")
    tables: dict[str, list[Row]] = {}
    rows: list[Row] = []
    table = ""
    for line, cells in split_rows(source, separator):
        if (name := "".join(cells).rstrip(",;").upper()).endswith("_TABLE") and len(cells) == 1:
            table, rows = name, tables.setdefault(name, [])
        elif not cells[0].startswith("#"):
            short = separator == "\t" and (not rows or len(cells) < len(rows[0].cells))
            rows.append(Row(line, _split_further(cells, _NAMES.get(table, 0) if rows else 0) if short else cells))
    return tables


def _split_further(cells: list[str], names: int) -> list[str]:
    """pyNTM splits at any white space, so its files mix tabs and spaces. Names keep theirs if a number follows."""
    cells = [part for cell in cells for part in re.split(" {2,}", cell)]
    after = cells[names : names + 1]
    whole = unit_in(after[0].partition(" ")[0]) is not None if after else not re.search(r" \S+ +-?[0-9]", cells[-1])
    kept = names if whole and len(cells) >= names + (names > 1) else 0
    return cells[:kept] + [word for cell in cells[kept:] for word in cell.split() or [""]]


def _entries(source: Source, tables: dict[str, list[Row]], name: str, needed: int) -> list[tuple[int, dict[str, str]]]:
    if not tables.get(name):
        return []
    header, *rows = tables[name]
    names = [cell.lower() for cell in header.cells]
    required = _COLUMNS[name][:needed]
    if not set(required) <= set(names):
        names = _COLUMNS[name]  # pyNTM goes by position
    entries = [(row.line, dict(zip(names, row.cells, strict=False))) for row in rows]
    for line, entry in entries:
        if lacking := [key for key in required if not entry.get(key) and (key != "name" or needed == 1)]:
            raise source.error(line, f"the row of {name} has no {lacking[0]}; it needs {', '.join(required)}")
    return entries
