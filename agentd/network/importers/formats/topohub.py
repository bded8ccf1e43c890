"""Real and synthetic networks from the topohub package."""

from functools import cache
from pathlib import Path
from typing import Any

import topohub

from agentd.network.importers.formats.node_link import read_node_link
from agentd.network.importers.records import Parsed, Source


@cache
def known_names() -> list[str]:
    data = Path(topohub.__file__).parent / "data"
    return [path.relative_to(data).with_suffix("").as_posix() for path in data.rglob("*.json")]


def node_link_data(key: str) -> dict[str, Any]:
    data: dict[str, Any] = topohub.get(key)
    return data


def read_topohub(source: Source) -> Parsed:
    parsed = read_node_link(source, node_link_data(source.path.as_posix()))
    parsed.format = "a network of topohub"
    parsed.units["length"] = "km"
    on_the_globe = all(abs(float(node.get("x", 0))) <= 180 for node in parsed.nodes.values())
    if source.path.parts[0] == "sndlib" and not on_the_globe:
        source.notes.append("its coordinates are pixels, so its lengths, and the delays from them, are not real")
    return parsed
