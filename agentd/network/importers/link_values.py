"""Each link record's capacity, delay, jitter and cost, from whichever attributes hold them."""

import re
from collections.abc import Sequence
from math import asin, cos, radians, sin, sqrt

from agentd.model.names import quoted
from agentd.model.units import MAX_COST
from agentd.network.imported import Point
from agentd.network.importers.naming import Nodes
from agentd.network.importers.records import Parsed, Record, Source, counted, listed
from agentd.network.importers.tables.headings import (
    LINK_ROLES,
    by_role,
    chosen_column,
    heading,
    role_of_unit,
    unit_column,
)
from agentd.network.importers.tables.quantities import (
    KINDS,
    Column,
    describe_unit,
    is_absent,
    is_quantity,
    line_rate,
    unit_in,
    with_unit,
)

MICROSECONDS_PER_KM = 5
"""Light in fibre."""
EARTH_RADIUS = 6371
_BOOKKEEPING = ("id", "key", "circuit_id")
_SAYS_NOTHING = re.compile(r"label|value|column [0-9]{1,2}", re.IGNORECASE)

Values = dict[str, int]


class LinkValues:
    def __init__(self, source: Source, parsed: Parsed, records: Sequence[Record]) -> None:
        self._source = source
        self._records = records
        self.values: list[Values] = [{} for _ in records]
        """Of each record."""
        self.capacity_unit: str | None = None
        """Of the bare numbers, which the file's demands share."""
        self._lengths: list[float | None] = [None] * len(records)
        filled = {key: None for record in records for key, cell in record.values.items() if not is_absent(cell)}
        known = list(dict.fromkeys([*filled, *filter(None, parsed.column_names)]))
        chosen = {
            role: chosen_column(source, role, known, parsed.column_names)
            for role in LINK_ROLES
            if source.columns.get(role, "none").lower() != "none"
        }
        free = [name for name in filled if name not in chosen.values()]
        open_roles = {role: words for role, words in LINK_ROLES.items() if role not in source.columns}
        # `Cost centre` has a word in common with a cost, but no numbers.
        numeric = {key for record in records[:1000] for key, cell in record.values.items() if is_quantity(cell)}
        exact = by_role(free, open_roles).values()
        found = by_role([name for name in free if name in numeric or name in exact], open_roles, loosely=True)
        for nameless in filter(_SAYS_NOTHING.fullmatch, free):
            if (role := self._role_by_units(nameless)) in open_roles:
                found.setdefault(role, nameless)
        self._names = {role: name for role in LINK_ROLES if (name := (chosen | found).get(role)) is not None}
        self._unused = [name for name in free if name not in found.values() and name not in _BOOKKEEPING]
        self._endings = {role: self._read(role, name, parsed.units.get(role)) for role, name in self._names.items()}

    def _role_by_units(self, name: str) -> str:
        cells = {record.values.get(name, "") for record in self._records}
        units = {"bps" if line_rate(cell[:30]) else unit_in(cell) for cell in cells if not is_absent(cell)}
        roles = {role_of_unit(unit or "") or "" for unit in units - {""}}
        return roles.pop() if len(roles) == 1 else ""

    def _read(self, role: str, name: str, formats_unit: str | None) -> str:
        unit = self._source.units.get(role) or heading(name).unit or formats_unit
        cells = [record.values.get(name, "") for record in self._records]
        if beside := unit_column(name, self._unused):
            units = [record.values.get(beside, "") for record in self._records]
            if ("delay" if role == "jitter" else role) in map(role_of_unit, set(units)):
                cells = list(map(with_unit, cells, units))
                self._unused.remove(beside)
        cure = f", leave it empty, or skip the column with `topology.columns.{role}: none`"
        column = Column(self._source, name, KINDS.get(role, "number"), cells, unit if role in KINDS else None, cure)
        amounts = [column.read(cell, record.place) for cell, record in zip(cells, self._records, strict=True)]
        ending = describe_unit(column, unit, f"topology.units.{role}")
        if role == "length":
            self._lengths = amounts
            return ending
        if role == "capacity":
            self.capacity_unit = column.unit if column.has_bare_numbers or unit else None
            amounts = [amount or None for amount in amounts]
        scale = _whole_by([amount for amount in amounts if amount]) if role == "cost" else 1
        for values, amount in zip(self.values, amounts, strict=True):
            if amount is not None:
                values[role] = max(round(amount * scale), bool(amount))
        return ending + f", times {scale} to make whole numbers" * (scale > 1)

    def finish(self, firsts: Sequence[int], nodes: Nodes) -> None:
        """Derives the delays that are lacking, and notes it all. `firsts` has one record of each link."""
        notes = self._source.notes
        for role, name in self._names.items():
            number = sum(
                self._lengths[at] is not None if role == "length" else role in self.values[at] for at in firsts
            )
            notes.append(f"{role} of {counted(number, 'link')} read from {quoted(name)}{self._endings[role]}")
        if self._unused:
            notes.append(
                f"links' {listed(self._unused)} dropped; `topology.columns` can name one as capacity, delay or cost"
            )
        origins: list[str | None] = []
        for record, values, length in zip(self._records, self.values, self._lengths, strict=True):
            origin = "length"
            if length is None and nodes.geographic:
                one, other = (nodes.positions.get(nodes.names[end]) for end in (record.source, record.target))
                origin, length = "ends' coordinates", _great_circle(one, other) if one and other else None
            # Two nodes in one city are no distance apart on the map, but there is some delay all the same.
            delay = 0 if "delay" in values else round((length or 0) * MICROSECONDS_PER_KM)
            values |= {"delay": delay} if delay else {}
            origins.append(origin if delay else None)
        for origin in ("length", "ends' coordinates"):
            if number := sum(origins[at] == origin for at in firsts):
                notes.append(
                    f"delay of {counted(number, 'link')} derived from their {origin}, at {MICROSECONDS_PER_KM}us a km"
                )


def _whole_by(costs: Sequence[float]) -> int:
    """Rounding would change which path is cheapest."""
    scales = [scale for scale in (1, 10, 100, 1000) if max(costs, default=0) * scale <= MAX_COST]
    exact = (scale for scale in scales if all(abs(cost * scale - round(cost * scale)) < 1e-6 for cost in costs))
    return next(exact, scales[-1])


def _great_circle(one: Point, other: Point) -> float:
    (east, north), (other_east, other_north) = map(radians, one), map(radians, other)
    haversine = sin((other_north - north) / 2) ** 2 + cos(north) * cos(other_north) * sin((other_east - east) / 2) ** 2
    return 2 * EARTH_RADIUS * asin(sqrt(min(1, haversine)))
