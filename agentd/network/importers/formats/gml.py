"""GML. networkx refuses most of the Topology Zoo's, for their repeated labels and parallel links."""

import html
import re
from typing import NamedTuple

from agentd.model.names import quoted
from agentd.network.importers.formats.zoo import with_zoo_speeds
from agentd.network.importers.records import Pairing, Parsed, Source

_TOKEN = re.compile(r'\n|#.*|"(?:\\"(?![\s\]])|\\"(?=[^"\n]*"\s*$)|[^"])*"?|[\[\]]|[^\s\[\]"]+', re.MULTILINE)
_OWN_KEYS = ("id", "label", "source", "target", "directed", "multigraph")
_ENTITY = re.compile(r"&#?\w{1,10};")


class _Entry(NamedTuple):
    key: str
    line: int
    text: str
    inner: "list[_Entry] | None"


def read_gml(source: Source) -> Parsed:
    graphs = [entry.inner for entry in _entries(source) if entry.key.lower() == "graph" and entry.inner is not None]
    if not graphs:
        raise source.error(1, "there is no `graph [` in this GML; put the nodes and edges in one")
    source.note_count(len(graphs) - 1, "further graph", "dropped: only the first is read")
    about = _values(graphs[0])
    pairing = Pairing.NEVER if about.get("multigraph") == "1" else Pairing.IF_ALL
    parsed = Parsed("GML", Pairing.ALWAYS if about.get("directed") == "1" else pairing)
    nodes = [_values(entry.inner or []) for entry in graphs[0] if entry.key.lower() == "node"]
    # yEd writes the frame round a group as a node.
    frames = {node["id"]: node.get("label") or node["id"] for node in nodes if "id" in node and _is_frame(node)}
    for key, line, _, inner in graphs[0]:
        values = _values(inner or [])
        if key.lower() == "node" and not _is_frame(values):
            values |= {"group": frames[values["gid"]]} if values.get("gid") in frames else {}
            drawn = _values(next((entry.inner or [] for entry in inner or () if entry.key == "graphics"), []))
            place = {axis: drawn[axis] for axis in "xy" if axis in drawn}
            parsed.add_node(source, line, values.pop("id", values.get("label")), place | values)
        elif key.lower() == "edge":
            parsed.add_link(source, line, values.pop("source", None), values.pop("target", None), values)
    return with_zoo_speeds(source, parsed)


def _is_frame(node: dict[str, str]) -> bool:
    return node.get("isGroup") == "1"


def _values(entries: list[_Entry]) -> dict[str, str]:
    return {key.lower() if key.lower() in _OWN_KEYS else key: text for key, _, text, inner in entries if inner is None}


def _entries(source: Source) -> list[_Entry]:
    line, key = 1, None
    top: list[_Entry] = []
    opened = [(1, top)]
    for token in (found[0] for found in _TOKEN.finditer(source.text)):
        if token[0] in "\n#":
            pass
        elif key is None and token == "]" and len(opened) > 1:
            opened.pop()
        elif key is None and (token[0].isalpha() or token[0] == "_"):
            key = token
        elif key is None or token == "]":
            wanted = f"a value for {quoted(key)}" if key else "a key"
            raise source.error(line, f"expected {wanted}, but found {quoted(token)}; check the quotes and brackets")
        elif token[0] == '"' and not token[1:].endswith('"'):
            raise source.error(line, "a quote that opens here is never closed; close it")
        else:
            inner: list[_Entry] | None = [] if token == "[" else None
            opened[-1][1].append(_Entry(key, line, _text(token), inner))
            if inner is not None:
                opened.append((line, inner))
            key = None
        line += token.count("\n")
    if key is not None or len(opened) > 1:
        raise source.error(opened[-1][0], "the file ends inside what opens here; is it cut short? Add the ]")
    return top


def _text(token: str) -> str:
    return _ENTITY.sub(lambda found: html.unescape(found[0]), token.removeprefix('"').removesuffix('"')).strip()
