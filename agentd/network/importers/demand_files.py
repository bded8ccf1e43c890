"""Demands that are kept apart from the topology: a CSV list or matrix, or a file in a topology's format."""

import re
from collections.abc import Sequence

from agentd.network.imported import Demand
from agentd.network.importers.assemble import read_volumes
from agentd.network.importers.formats.detection import reader_for
from agentd.network.importers.formats.edge_list import ends_of, heads_ends, is_matrix, read_edge_list
from agentd.network.importers.formats.repetita import read_repetita
from agentd.network.importers.formats.rocketfuel import read_rocketfuel
from agentd.network.importers.node_lookup import NodeNames
from agentd.network.importers.records import Place, Record, Source, listed
from agentd.network.importers.tables.headings import by_role, chosen_column, heading, role_of_unit, unit_column
from agentd.network.importers.tables.matrix import columns_of, entries, heads_matrix, is_entry, is_square
from agentd.network.importers.tables.quantities import unit_in, with_unit
from agentd.network.importers.tables.rows import Row
from agentd.network.importers.tables.table import Table, read_table

_VOLUME = {"volume": "volume demand traffic bandwidth bw value load rate amount weight"}


def read_demands(source: Source, names: NodeNames) -> list[Demand]:
    reader = reader_for(source)
    if not source.text.strip() or reader in (read_edge_list, read_rocketfuel):
        records, unit = _from_table(source, names)
    else:
        parsed = reader(source)
        records, unit, source.notes = parsed.demands, parsed.units.get("demand"), []
    if reader is read_repetita:
        source.notes.append(f"nodes 0, 1, ... of {source.path.name} taken as {listed(names.in_order)}")
    if not records:
        raise source.error(1, "there are no demands; give rows like `from,to,volume`, or a matrix of the nodes")

    def node(key: str, place: Place) -> str:
        return names.node(source, place, key, by_position=reader is read_repetita)

    demands, note = read_volumes(
        source, records, node, source.units.get("demand") or unit, source.units.get("capacity")
    )
    source.notes.append(note)
    return demands


def _from_table(source: Source, names: NodeNames) -> tuple[list[Record], str | None]:
    def heads_nodes(cells: list[str], below: Sequence[Row]) -> bool:
        """Rows and columns may be left out of a matrix of traffic."""
        columns = cells[1:]
        mostly_nodes = 2 * sum(map(names.knows, columns)) > len(columns)
        numbers_below = all(is_entry(row.cell(1)) for row in below[:1])
        return mostly_nodes and numbers_below and not names.knows(cells[0]) and unit_in(cells[0]) is None

    def is_header(cells: list[str], below: Sequence[Row]) -> bool:
        return heads_ends(source, cells, below) or heads_nodes(cells, below) or heads_matrix(cells, below)

    table = read_table(source, is_header)
    header, rows = table.header, table.rows
    if not rows:
        return [], None
    size = len(names.in_order)
    if header and (
        is_matrix(source, table)
        or ((not header.cells[0] or heads_nodes(header.cells, rows)) and not heads_ends(source, header.cells, rows))
    ):
        columns = columns_of(header, rows)
        unit = heading(header.cells[0]).unit if columns != header.cells else None
    elif (
        not header and all(len(row.cells) == size == len(rows) for row in rows) and (size > 3 or is_square(rows, size))
    ):
        source.notes.append(f"{source.path.name} has no names, so its rows are taken as {listed(names.in_order)}")
        columns, unit = names.in_order, None
    else:
        records, unit = _list(source, table)
        return records, unit or _unit_in_title(table)
    source.notes.append(f"{source.path.name} read as a matrix, from each row's node to each column's")
    return list(entries(source, table, columns, "volume")), unit or _unit_in_title(table)


def _unit_in_title(table: Table) -> str | None:
    """Like `Busy hour, in Gbit/s`."""
    found = re.findall(r"(?:\bin |[(\[])(\w{2,}(?:/\w+)?)", table.title)
    return next((unit for unit in found if len(unit) > 2 and role_of_unit(unit) == "capacity"), None)


def _list(source: Source, table: Table) -> tuple[list[Record], str | None]:
    names = table.names
    ends = ends_of(source, table)
    others = [name for index, name in enumerate(names) if index not in ends]
    if "volume" in source.columns:
        name = chosen_column(source, "volume", names, names)
    elif len(others) == 1 or (others and by_role(others, _VOLUME, loosely=True)):
        name = by_role(others, _VOLUME, loosely=True).get("volume", others[0])
    else:
        message = "no column is plainly the volume; head one `volume`, or name it in `traffic.demands.columns`"
        raise source.error((table.header or table.rows[0]).line, message)
    at, beside = names.index(name), unit_column(name, others)
    if unused := [other for other in others if other not in (name, beside)]:
        source.notes.append(f"{listed(unused)} of {source.path.name} dropped; the volume is {listed([name])}")
    units_at = len(names) if beside in (None, name) else names.index(beside or "")
    records = [
        Record(row.cell(ends[0]), row.cell(ends[1]), row.line, {"volume": with_unit(row.cell(at), row.cell(units_at))})
        for row in table.rows
    ]
    return records, heading(name).unit
