"""The command that lists topohub's networks."""

import re
from collections.abc import Sequence
from difflib import get_close_matches
from typing import Any

from agentd.network.importers.formats.topohub import known_names, node_link_data


def networks(words: str | Sequence[str] = ()) -> list[dict[str, Any]]:
    """topohub's networks whose names have all the words, in any letter case, or else those that are nearly so named."""
    wanted = (words if isinstance(words, str) else " ".join(words)).lower().split()
    names = sorted(known_names(), key=_in_natural_order)
    found = [name for name in names if all(word in name.lower() for word in wanted)]
    if not found:
        near = get_close_matches(" ".join(wanted)[:100].rpartition("/")[2], set(map(_last_part, names)), cutoff=0.75)
        found = [name for name in names if _last_part(name) in near]
    return list(map(_described, found))


def _last_part(name: str) -> str:
    return name.lower().rpartition("/")[2]


def _in_natural_order(name: str) -> str:
    return re.sub("[0-9]+", lambda digits: digits[0].zfill(9), name.lower())


def _described(name: str) -> dict[str, Any]:
    data = node_link_data(name)
    demands = sum(map(len, data["graph"].get("demands", {}).values()))
    return {"name": name, "nodes": len(data["nodes"]), "links": len(data["edges"]), "demands": demands}
