"""Demands that are kept apart from the topology: a CSV list or matrix, or a file in a topology's format."""

from collections.abc import Sequence

from agentd.network.imported import Demand
from agentd.network.importers.assemble import read_volumes
from agentd.network.importers.edge_list import ends_of, heads_ends, read_edge_list
from agentd.network.importers.formats import reader_for
from agentd.network.importers.headings import by_role, chosen_column, heading
from agentd.network.importers.node_names import NodeNames
from agentd.network.importers.quantities import is_absent, unit_in
from agentd.network.importers.records import Place, Record, Source
from agentd.network.importers.repetita import read_repetita
from agentd.network.importers.rocketfuel import read_rocketfuel
from agentd.network.importers.rows import Row
from agentd.network.importers.table import Table, read_table

_VOLUME = {"volume": "volume demand traffic bandwidth bw value load rate amount weight"}


def read_demands(source: Source, names: NodeNames) -> list[Demand]:
    reader = reader_for(source)
    if not source.text.strip() or reader in (read_edge_list, read_rocketfuel):
        records, unit = _from_table(source, names)
    else:
        parsed = reader(source)
        records, unit, source.notes = parsed.demands, parsed.units.get("demand"), []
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
    def heads_matrix(cells: list[str], below: Sequence[Row]) -> bool:
        columns = cells[1:]
        mostly_nodes = 2 * sum(map(names.knows, columns)) > len(columns)
        numbers_below = all(unit_in(row.cell(1)) is not None or is_absent(row.cell(1)) for row in below[:1])
        return mostly_nodes and numbers_below and not names.knows(cells[0]) and unit_in(cells[0]) is None

    table = read_table(source, lambda cells, below: heads_ends(source, cells, below) or heads_matrix(cells, below))
    if not table.rows:
        return [], None
    top = table.header.cells if table.header else []
    if top and (not top[0] or heads_matrix(top, table.rows)) and not heads_ends(source, top, table.rows):
        return _matrix(source, top[1:], table.rows), heading(top[0]).unit
    if not table.header and _is_square(table, len(names.in_order)):
        source.notes.append(f"{source.path.name} has no names, so its rows are the nodes in the topology's order")
        rows = [Row(row.line, [name, *row.cells]) for name, row in zip(names.in_order, table.rows, strict=True)]
        return _matrix(source, names.in_order, rows), None
    return _list(source, table)


def _is_square(table: Table, size: int) -> bool:
    square = len(table.rows) == size and all(len(row.cells) == size for row in table.rows)
    return square and (size > 3 or all(not row.cells[index].strip("0.") for index, row in enumerate(table.rows)))


def _matrix(source: Source, columns: Sequence[str], rows: Sequence[Row]) -> list[Record]:
    source.notes.append(f"{source.path.name} read as a matrix, from each row's node to each column's")
    records = []
    for line, (name, *cells) in rows:
        if len(cells) > len(columns):
            raise source.error(line, f"the row has more volumes than the {len(columns)} columns; remove the rest")
        records += [
            Record(name, other, line, {"volume": cell})
            for other, cell in zip(columns, cells, strict=False)
            if not is_absent(cell) and other.lower() not in ("total", "sum") and (name != other or cell.strip("0.,"))
        ]
    return records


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
    at = names.index(name)
    records = [Record(row.cell(ends[0]), row.cell(ends[1]), row.line, {"volume": row.cell(at)}) for row in table.rows]
    return records, heading(name).unit
