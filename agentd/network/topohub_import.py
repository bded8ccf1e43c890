"""Real and synthetic networks from the topohub package."""

import re
import unicodedata
from collections import Counter
from pathlib import Path

import topohub

from agentd.model.names import Name, quoted, suggestion
from agentd.network.imported import Demand, Imported, ImportedLink
from agentd.network.topology import ANY

MICROSECONDS_PER_KM = 5
"""Light in fibre."""


def known_names() -> list[str]:
    data = Path(topohub.__file__).parent / "data"
    return [path.relative_to(data).with_suffix("").as_posix() for path in data.rglob("*.json")]


def import_topohub(key: str) -> Imported:
    known = known_names()
    if key not in known:
        cure = suggestion(key, known) if "." not in key else "use a name like topozoo/Abilene, not a file."
        raise ValueError(f"topohub has no network named {quoted(key)}; {cure}")
    network = topohub.get(key)
    originals = {node["id"]: str(node.get("name") or node["id"]) for node in network["nodes"]}
    names = dict(zip(originals, safe_names(list(originals.values())), strict=True))
    links = [
        ImportedLink((names[edge["source"]], names[edge["target"]]), round(edge["dist"] * MICROSECONDS_PER_KM) or None)
        for edge in network["edges"]
    ]
    return Imported(
        links,
        {names[key]: original for key, original in originals.items() if names[key] != original},
        {names[node["id"]]: tuple(node["pos"]) for node in network["nodes"] if "pos" in node},
        [
            Demand(names[source], names[destination], round(volume * 1e6))
            for source, row in network["graph"].get("demands", {}).items()
            for destination, volume in row.items()
        ],
    )


def safe_names(labels: list[str]) -> list[Name]:
    """Dots would mean hierarchy, so they go too. Repeats, in any letter case, are numbered."""
    plain = []
    for label in labels:
        unaccented = "".join(char for char in unicodedata.normalize("NFKD", label) if not unicodedata.combining(char))
        plain.append(re.sub(r"[^A-Za-z0-9_-]+", "_", unaccented).strip("_")[:60] or "node")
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
