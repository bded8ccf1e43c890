"""A list of calls in CSV, such as `--calls` writes. Bare numbers are in seconds and bit/s."""

import re
from datetime import UTC, datetime

from agentd.model.qos import bounds_of
from agentd.model.units import DAY, MAX_DURATION, SECOND
from agentd.network.call_log import COLUMNS
from agentd.network.importers.node_lookup import NodeNames
from agentd.network.importers.records import Source, listed
from agentd.network.importers.tables.headings import by_role, end_columns, heading
from agentd.network.importers.tables.quantities import Column, scale_of, unit_in
from agentd.network.importers.tables.rows import Row
from agentd.network.importers.tables.table import Table, read_table
from agentd.network.traffic import Request

_ROLES = {
    "time": "time arrival arrivaltime at starttime start timestamp",
    "holding": "holding holdingtime duration hold",
    "bandwidth": "bandwidth bw size rate",
    "max_delay": "maxdelay delaybound delaylimit maxlatency",
    "max_jitter": "maxjitter jitterbound jitterlimit",
    "max_cost": "maxcost costbound costlimit",
}
_NEEDED = ("time", "holding", "bandwidth")
_KINDS = {"bandwidth": ("bandwidth", "bps"), "max_cost": ("number", None)}
_HEADER = "a list of calls has the header `time,holding,from,to,bandwidth`"


def read_calls(source: Source, nodes: NodeNames) -> list[Request]:
    table = read_table(source, lambda cells, _: len(by_role(cells, _ROLES)) > 1)
    names = table.names
    roles = by_role(names, _ROLES)
    ends = end_columns(["" if name in roles.values() else name for name in names], sure=False)
    line = table.header.line if table.header else 1
    lacking = [role for role in _NEEDED if role not in roles] + ["from` and `to"] * (ends is None)
    if lacking or ends is None:
        raise source.error(line, f"there is no column `{lacking[0]}`; {_HEADER}")
    if not table.rows:
        raise source.error(line, "there are no calls beneath this header; add a row for each")
    values = {role: _column(source, table, role, name) for role, name in roles.items() if role != "time"}
    values["time"] = _times(source, table, roles["time"])
    calls = []
    for index, row in enumerate(table.rows):
        time, holding, bandwidth, *bounds = (values[role][index] if role in values else None for role in _ROLES)
        if time is None or holding is None or not bandwidth:
            raise source.error(row.line, "a call needs a time, a holding time and a bandwidth above 0; fill them in")
        one, other = (nodes.node(source, row.line, row.cell(end)) for end in ends)
        if one == other:
            raise source.error(row.line, f"{one} would call itself; name another node")
        calls.append(Request(time, 0, holding, one, other, bandwidth, bounds_of(*bounds)))
    in_order = sorted(calls, key=lambda call: call.time)
    source.note_count(len(calls), "call", f"read from {source.path.name}" + ", and put in order" * (in_order != calls))
    used = {*roles.values(), *(names[end] for end in ends), *COLUMNS.split(",")}
    if unused := [name for name in names if name not in used]:
        source.notes.append(f"{listed(unused)} of {source.path.name} dropped")
    return in_order


def _column(source: Source, table: Table, role: str, name: str) -> list[int | None]:
    kind, usual = _KINDS.get(role, ("time", "s"))
    at = table.names.index(name)
    column = Column(source, name, kind, (row.cell(at) for row in table.rows), usual and (heading(name).unit or usual))
    if column.has_bare_numbers and usual and not heading(name).unit:
        source.notes.append(f"{listed([name])} of {source.path.name} has no unit: taken as {usual}")
    amounts = (column.read(row.cell(at), row.line) for row in table.rows)
    return [None if amount is None else round(amount) for amount in amounts]


def _times(source: Source, table: Table, name: str) -> list[int | None]:
    """Dates, and seconds since 1970, count from the earliest."""
    at = table.names.index(name)
    first = table.rows[0].cell(at)
    scale = _epoch_scale(first, heading(name).unit or "s")
    if not first or (unit_in(first) is not None and not scale):
        return _column(source, table, "time", name)
    moments = [_moment(source, row, at, scale) for row in table.rows]
    earliest = min(moments)
    if (max(moments) - earliest).total_seconds() * SECOND > MAX_DURATION:
        raise source.error(table.rows[moments.index(max(moments))].line, "over a year after the first call; check it")
    source.notes.append(f"times in {source.path.name} counted from the first call, at {earliest:%Y-%m-%d %H:%M:%S}")
    return [round((moment - earliest).total_seconds() * SECOND) for moment in moments]


def _epoch_scale(cell: str, unit: str) -> float | None:
    """Seconds for each unit, if the cell counts from 1970."""
    try:
        scale = scale_of("time", unit)
    except ValueError:
        return None
    is_epoch = re.fullmatch(r"[0-9]{6,19}([.,][0-9]*)?", cell) and float(cell.replace(",", ".")) * scale > 3650 * DAY
    return scale / SECOND if is_epoch else None


def _moment(source: Source, row: Row, at: int, scale: float | None) -> datetime:
    cell = row.cell(at).replace(",", ".")
    try:
        moment = datetime.fromtimestamp(float(cell) * scale, UTC) if scale else datetime.fromisoformat(cell)
    except (ValueError, OverflowError, OSError):
        message = "the time is not understood; write all as seconds, like 1.5, or all like 2024-03-01 12:00:01.5"
        raise source.error(row.line, message) from None
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)
