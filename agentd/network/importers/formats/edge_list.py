"""CSV and other tables with a row for each link, and adjacency matrices."""

import re
from collections.abc import Sequence

from agentd.model.names import quoted
from agentd.network.importers.records import Pairing, Parsed, Source
from agentd.network.importers.tables.headings import (
    LINK_ROLES,
    by_role,
    chosen_column,
    end_columns,
    find_column,
    heading,
    squashed,
)
from agentd.network.importers.tables.matrix import columns_of, entries, heads_matrix, is_nothing, is_square
from agentd.network.importers.tables.quantities import is_quantity, unit_in
from agentd.network.importers.tables.rows import Row
from agentd.network.importers.tables.table import Table, read_table

_ATTRIBUTE = re.compile(r"""['"]([^'"]+)['"]: *(?:['"]([^'"]*)['"]|(?:np\.\w+\()?([^,)}]*))""")
_COMMON_HEADERS = (("u", "v"), ("i", "j"), ("left", "right"))
_WHOLE_OR_PLAIN = re.compile(r"[0-9]+\.0|[^.]*")
UNKNOWN = (
    "this is not a lab file, which is YAML with a `topology`, nor a network in a known format (GraphML, GML, SNDlib, "
    "containerlab, Rocketfuel, Repetita, BRITE, pyNTM, node-link JSON, CSV); `agentd init` writes a lab file"
)


def read_edge_list(source: Source) -> Parsed:
    table = read_table(source, lambda cells, below: heads_ends(source, cells, below) or heads_matrix(cells, below))
    if not table.rows:
        raise source.error(table.header.line if table.header else 1, _no_rows(table))
    if is_matrix(source, table):
        return _adjacency(source, table)
    if table.separator == " " and not table.header and not _is_regular(table.rows):
        raise source.error(1, UNKNOWN)
    names = table.names
    one, other = ends_of(source, table)
    # pandas writes 7.0 for 7 in a column that once had a gap.
    floats = all(_WHOLE_OR_PLAIN.fullmatch(row.cell(at)) for row in table.rows for at in (one, other))
    parsed = Parsed("a CSV edge list", Pairing.ALWAYS, declares_nodes=False, column_names=names)
    for row in table.rows:
        if not row.cell(one) or not row.cell(other):
            message = f"a link needs a node in both {quoted(names[one])} and {quoted(names[other])}"
            raise source.error(row.line, f"{message}; add it, or start the line with # to skip it")
        values = {names[at]: cell for at, cell in enumerate(row.cells) if at not in (one, other)}
        tail, head = (row.cell(at).removesuffix(".0" * floats) for at in (one, other))
        parsed.add_link(source, row.line, tail, head, values)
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
    one, other = (squashed(cells[at]) for at in ends)
    if end_columns(cells, sure=True) is not None or (one, other) in _COMMON_HEADERS:
        return True
    # `City 1, City 2` is a header above Paris and Rome, but not above City 3.
    stem = one[:-1]
    alike = re.compile(re.escape(stem) + ("[0-9]+" if one[-1:].isdigit() else "[a-z]"))
    if len(stem) < 3 or stem != other[:-1] or not below:
        return False
    return not any(alike.fullmatch(squashed(row.cell(ends[0]))) for row in below)


def is_matrix(source: Source, table: Table) -> bool:
    if "from" in source.columns or "to" in source.columns:
        return False
    if table.header is None:
        return len(table.rows) > 2 and is_square(table.rows, len(table.rows))
    cells = table.header.cells
    has_ends = heads_ends(source, cells, table.rows) and is_square(table.rows, len(cells))
    return heads_matrix(cells, table.rows) and not has_ends


def ends_of(source: Source, table: Table) -> tuple[int, int]:
    names = table.names
    ends = end_columns(table.header.cells, sure=False) if table.header else (0, 1)
    if ends is None:
        if "from" not in source.columns and any(heading(name).words in (("lat",), ("latitude",)) for name in names):
            message = "this looks like a table of nodes; give one of links, with the columns `from` and `to`"
            raise source.error((table.header or table.rows[0]).line, message)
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
    numbers_follow = all(len(row.cells) == 2 or is_quantity(row.cell(2)) for row in rows)
    return len(rows) > 1 and all(len(row.cells) > 1 for row in rows) and numbers_follow


def _adjacency(source: Source, table: Table) -> Parsed:
    keys = columns_of(table.header, table.rows) if table.header else list(map(str, range(len(table.rows))))
    links = [link for link in entries(source, table, keys, "value") if not is_nothing(link.values["value"])]
    return Parsed("an adjacency matrix", Pairing.ALWAYS, {key: {} for key in keys}, links)
