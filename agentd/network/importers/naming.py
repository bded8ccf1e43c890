"""Names for a file's nodes, and their places and groups."""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping
from math import isfinite
from typing import NamedTuple

from agentd.model.names import MAX_NAME_PARTS, Name, quoted
from agentd.network.imported import Point
from agentd.network.importers.records import Attributes, Source
from agentd.network.importers.tables.headings import by_role, chosen_column
from agentd.network.topology import ANY

_ROLES = {
    "label": "label name hostname",
    "group": "group area as asn domain region cluster community",
    "longitude": "longitude lon long lng",
    "latitude": "latitude lat",
    "x": "x",
    "y": "y",
}
_LETTERS = str.maketrans("łŁøØđĐðÐħı", "lLoOdDdDhi") | str.maketrans(
    {"ß": "ss", "æ": "ae", "Æ": "Ae", "œ": "oe", "Œ": "Oe", "þ": "th", "Þ": "Th"}
)
"""Those that Unicode does not take apart into a letter and an accent."""


class Nodes(NamedTuple):
    names: dict[str, Name]
    """By the file's key."""
    labels: dict[Name, str]
    positions: dict[Name, Point]
    geographic: bool
    grouped: dict[Name, Name]
    """The full names, in the file's own groups. It is empty where there are none."""


def name_nodes(source: Source, nodes: Mapping[str, Attributes]) -> Nodes:
    attributes = list(dict.fromkeys(key for values in nodes.values() for key in values))
    roles = by_role(attributes, _ROLES)
    for role in filter(source.columns.__contains__, ("label", "group")):
        if source.columns[role].lower() == "none" or (role, source.columns[role]) == ("label", "id"):
            roles.pop(role, None)
        else:
            roles[role] = chosen_column(source, role, attributes, ())

    def given(role: str) -> list[str]:
        return [values.get(roles[role], "") if role in roles else "" for values in nodes.values()]

    originals = [label or key for key, label in zip(nodes, given("label"), strict=True)]
    names = safe_names(originals)
    labels = {name: label for name, label in zip(names, originals, strict=True) if name != label}
    positions = _positions(names, given("longitude"), given("latitude"))
    geographic = bool(positions) and all(abs(x) <= 180 and abs(y) <= 90 for x, y in positions.values())
    if positions and not geographic:
        source.notes.append("coordinates taken as pixels, which give no delay: they are too large for degrees")
    positions = positions or _positions(names, given("x"), given("y"))
    grouped = _grouped(names, given("group")) if any(given("group")) else _grouped_by_dots(names, originals)
    return Nodes(dict(zip(nodes, names, strict=True)), labels, positions, geographic, grouped)


def _positions(names: list[Name], xs: list[str], ys: list[str]) -> dict[Name, Point]:
    positions = {}
    for name, x, y in zip(names, xs, ys, strict=True):
        try:
            point = float(x.replace(",", ".")), float(y.replace(",", "."))
        except ValueError:
            continue
        if all(isfinite(value) and abs(value) < 1e12 for value in point):
            positions[name] = point
    return positions


def _grouped(names: list[Name], groups: list[str]) -> dict[Name, Name]:
    distinct = list(dict.fromkeys(filter(None, groups)))
    # A node keeps its name as a short one, so no group may take it.
    wanted = [f"g{group}" if group.isdigit() else group for group in distinct]
    safe = dict(zip(distinct, safe_names([*names, *wanted])[len(names) :], strict=True))
    return {name: f"{safe[group]}.{name}" if group else name for name, group in zip(names, groups, strict=True)}


def _grouped_by_dots(names: list[Name], labels: list[str]) -> dict[Name, Name]:
    full = [".".join(map(_plain, label.split(".", MAX_NAME_PARTS - 1))) for label in labels]
    has_groups = any("." in name for name in full) and len(set(full)) == len(full)
    return dict(zip(names, full, strict=True)) if has_groups else {}


def _plain(label: str) -> str:
    label = label.translate(_LETTERS)
    unaccented = "".join(char for char in unicodedata.normalize("NFKD", label) if not unicodedata.combining(char))
    return re.sub(r"[^A-Za-z0-9_-]+", "_", unaccented).strip("_")[:60] or "node"


def safe_names(labels: list[str]) -> list[Name]:
    """Dots would mean hierarchy, so they go too. Repeats, in any letter case, are numbered."""
    plain = list(map(_plain, labels))
    taken = {name.lower() for name in plain}
    seen = Counter([ANY])
    names = []
    for name in plain:
        unique, folded = name, name.lower()
        seen[folded] += 1
        if seen[folded] > 1:
            while (unique := f"{name}_{seen[folded]}").lower() in taken:
                seen[folded] += 1
            taken.add(unique.lower())
        names.append(unique)
    return names


def renames(labels: Mapping[Name, str]) -> list[str]:
    return [f"renamed {quoted(label)} to {name}" for name, label in labels.items()]
