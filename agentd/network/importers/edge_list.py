"""CSV and other tables with a row for each link, and adjacency matrices."""

import re
from collections.abc import Sequence

from agentd.model.names import quoted
from agentd.network.importers.headings import (
    LINK_ROLES,
    by_role,
    chosen_column,
    end_columns,
    find_column,
    role_of_unit,
    squashed,
)
from agentd.network.importers.quantities import is_absent, unit_in
from agentd.network.importers.records import Pairing, Parsed, Source
from agentd.network.importers.rows import Row
from agentd.network.importers.table import Table, read_table

_ATTRIBUTE = re.compile(r"""['"]([^'"]+)['"]: *(?:['"]([^'"]*)['"]|(?:np\.\w+\()?([^,)}]*))""")
_COMMON_HEADERS = (
    ("u", "v"),
    ("i", "j"),
    ("nodea", "nodeb"),
    ("node1", "node2"),
    ("sitea", "siteb"),
    ("left", "right"),
)
UNKNOWN = (
    "this is not a lab file, which is YAML with a `topology`, nor a network in a known format (GraphML, GML, SNDlib, "
    "containerlab, Rocketfuel, Repetita, BRITE, pyNTM, node-link JSON, CSV); `agentd init` writes a lab file"
)


def read_edge_list(source: Source) -> Parsed:
    table = read_table(source, lambda cells, below: heads_ends(source, cells, below) or _heads_matrix(cells, below))
    if not table.rows:
        raise source.error(table.header.line if table.header else 1, _no_rows(table))
    if table.separator == " " and not table.header and not _is_regular(table.rows):
        raise source.error(1, UNKNOWN)
    if (table.header and _heads_matrix(table.header.cells, table.rows)) or _is_bare_matrix(table):
        return _adjacency(source, table)
    names = table.names
    one, other = ends_of(source, table)
    if table.header is None:
        names = _named_by_units(table, names)
    parsed = Parsed("a CSV edge list", Pairing.ALWAYS, declares_nodes=False, column_names=names)
    for row in table.rows:
        if not row.cell(one) or not row.cell(other):
            message = f"a link needs a node in both {quoted(names[one])} and {quoted(names[other])}"
            raise source.error(row.line, f"{message}; add it, or start the line with # to skip it")
        values = {names[at]: cell for at, cell in enumerate(row.cells) if at not in (one, other)}
        parsed.add_link(source, row.line, row.cell(one), row.cell(other), values)
    return parsed


def read_networkx_edge_list(source: Source) -> Parsed:
    """As `write_edgelist` has it: `A B {'capacity': 10}`."""
    parsed = Parsed("networkx's edge list", Pairing.ALWAYS, declares_nodes=False)
    for line, text in source.lines():
        ends, brace, rest = text.partition("{")
        if len(ends.split()) != 2 or not (brace and rest.endswith("}")):
            raise source.error(line, "expected a link, like `A B {'capacity': 10}`; a name cannot have spaces here")
        one, other = ends.split()
        values = {key: text or number.strip() for key, text, number in _ATTRIBUTE.findall(rest)}
        parsed.add_link(source, line, one, other, values)
    return parsed


def heads_ends(source: Source, cells: list[str], below: Sequence[Row]) -> bool:
    named = [name for role, name in source.columns.items() if role in ("from", "to") and not name.isdigit()]
    if named and all(find_column(name, cells, ()) for name in named):
        return True
    ends = end_columns(cells, sure=False)
    if ends is None or any(unit_in(cell) == "" for cell in cells):
        return False
    if by_role(cells, LINK_ROLES | {"volume": "volume demand traffic"}, loosely=True):
        return True
    if any(
        row.cell(index) in (cells[ends[0]], cells[ends[1]]) and row.cells != cells for row in below for index in ends
    ):
        return False
    return end_columns(cells, sure=True) is not None or tuple(squashed(cells[at]) for at in ends) in _COMMON_HEADERS


def ends_of(source: Source, table: Table) -> tuple[int, int]:
    names = table.names
    ends = end_columns(table.header.cells, sure=False) if table.header else (0, 1)
    if ends is None:
        taken = by_role(names, LINK_ROLES, loosely=True).values()
        free = [at for at, name in enumerate(names) if name not in taken and squashed(name) not in ("", "id", "name")]
        ends = (free[0], free[1]) if len(free) > 1 else (0, 1)
    one, other = (
        names.index(chosen_column(source, role, names, names)) if role in source.columns else end
        for role, end in zip(("from", "to"), ends, strict=True)
    )
    if one == other or max(one, other) >= len(names):
        raise source.error("columns", "the two ends need a column each; name both, like {from: 1, to: 2}")
    header = f"the header is on line {table.header.line}" if table.header else "it has no header"
    source.notes.append(
        f"ends in {source.path.name} read from {quoted(names[one])} and {quoted(names[other])}; {header}"
    )
    return one, other


def _no_rows(table: Table) -> str:
    return "there are no links beneath this header; add a row for each" if table.header else UNKNOWN


def _is_regular(rows: Sequence[Row]) -> bool:
    """Prose has spaces too."""
    numbers_follow = all(len(row.cells) == 2 or unit_in(row.cell(2)) is not None for row in rows)
    return len(rows) > 1 and all(len(row.cells) > 1 for row in rows) and numbers_follow


def _named_by_units(table: Table, names: list[str]) -> list[str]:
    """With no header, only a unit says what a column is."""
    names = names.copy()
    for index in range(2, min(len(names), 50)):
        units = {unit_in(row.cell(index)) for row in table.rows if not is_absent(row.cell(index))}
        roles = {role_of_unit(unit) if unit else None for unit in units}
        if len(roles) == 1 and (role := roles.pop()):
            names[index] += f" ({role}, by its unit)"
    return names


def _heads_matrix(cells: list[str], below: Sequence[Row]) -> bool:
    firsts = [row.cells[0] for row in below[: len(cells) - 1]]
    numeric = all(is_absent(cell) or unit_in(cell) is not None for row in below[:3] for cell in row.cells[1:])
    square = len(below) < len(cells) and len(firsts) >= min(len(cells) - 1, 50)
    corner = cells[0] not in firsts and unit_in(cells[0]) is None
    return len(cells) > 2 and square and numeric and corner and firsts == cells[1 : len(firsts) + 1]


def _is_bare_matrix(table: Table) -> bool:
    rows = table.rows
    square = not table.header and len(rows) > 2 and all(len(row.cells) == len(rows) for row in rows)
    return square and all(row.cells[index] in ("0", "0.0") for index, row in enumerate(rows))


def _adjacency(source: Source, table: Table) -> Parsed:
    keys = table.header.cells[1:] if table.header else list(map(str, range(len(table.rows))))
    parsed = Parsed("an adjacency matrix", Pairing.ALWAYS, {key: {} for key in keys})
    for index, row in enumerate(table.rows):
        key, cells = (row.cells[0], row.cells[1:]) if table.header else (keys[index], row.cells)
        if len(cells) > len(keys):
            raise source.error(row.line, f"the row has more cells than the {len(keys)} nodes; remove the rest")
        for other, cell in zip(keys, cells, strict=False):
            if not is_absent(cell) and cell.strip("0.,"):
                parsed.add_link(source, row.line, key, other, {"value": cell})
    return parsed
