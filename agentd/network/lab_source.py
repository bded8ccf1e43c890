"""What may stand for a lab, and the document that it amounts to."""

import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, TypeAlias

import networkx as nx

from agentd.config.document import Document
from agentd.config.errors import InputError
from agentd.config.yaml_text import MAX_DEPTH
from agentd.model.names import suggestion
from agentd.network.importers.formats.containerlab import is_containerlab
from agentd.network.importers.formats.detection import read_yaml_network, reader_for
from agentd.network.importers.formats.edge_list import UNKNOWN
from agentd.network.importers.formats.topohub import known_names
from agentd.network.importers.locating import GRAPH
from agentd.network.importers.records import Source

LabSource = str | os.PathLike[str] | Mapping[str, Any]
"""A lab file, a topology file, a topohub name, or what a lab file would hold. A networkx graph may stand for a file."""
Held: TypeAlias = "Source | nx.Graph[Any] | None"


def document_of(source: "LabSource | nx.Graph[Any]") -> tuple[Document, Held]:
    """With the network to import, if that has been read already."""
    if isinstance(source, nx.Graph):
        source = {"name": source.name or GRAPH, "topology": {"import": source}}
    if isinstance(source, Mapping):
        topology = source.get("topology")
        if isinstance(topology, Mapping) and isinstance(graph := topology.get("import"), nx.Graph):
            return Document("lab", _as_text({**source, "topology": {**topology, "import": GRAPH}})), graph
        return Document("lab", _as_text(source)), None
    text = os.fspath(source)
    if os.path.exists(text):  # noqa: PTH110 (unlike Path.exists, it takes any text)
        return _of_file(Path(text))
    known = known_names()
    if text in known:
        return Document(text, {"name": text.replace("/", "-"), "topology": {"import": text}}), None
    cure = "`agentd init` writes a lab file."
    if not Path(text).suffix:
        near = suggestion(text, known)
        cure = near if near.startswith("did") else f"{cure} `agentd networks` lists names like topozoo/Abilene."
    raise InputError(f"{text[:300] or 'LAB'}: there is no such file or topohub network; {cure}")


def _of_file(path: Path) -> tuple[Document, Held]:
    if path.suffix == ".py":
        raise InputError(f"{path}: this is Python, not a lab file; list a plugin's file in a lab's `extra_plugins`")
    file = Source.read(path)
    as_import = Document(str(path), {"topology": {"import": str(path)}}), file
    if reader_for(file) is not read_yaml_network:
        return as_import
    document = Document.parse(path, file.text)
    if is_containerlab(document.data):
        return as_import
    if document.data is None:
        raise InputError(f"{path}:1: the file is empty, and needs a `topology`; `agentd init` writes a lab file")
    if not isinstance(document.data, dict):
        raise document.error((), UNKNOWN)
    if "listen" in document.data and "node" in document.data:
        raise document.error(("node",), f"this is one agent's file, not a lab file; use `agentd run {path}`")
    return document, None


def override(document: Document, settings: Iterable[str]) -> None:
    for setting in settings:
        if dotted := re.match(r"nodes\.((?:(?!plugins\.)[\w-]+\.){2,})(priority|plugins)\b", setting):
            raise InputError(
                f"--set {setting}: a dotted name needs brackets; write nodes[{dotted[1][:-1]}].{dotted[2]}"
            )
        document.override(setting)
    # A flag for one way to end the run replaces the file's other way.
    traffic = document.data.get("traffic")
    if isinstance(traffic, dict) and traffic.get("calls") and traffic.get("duration"):
        from_file = [key for key in ("calls", "duration") if not document.is_overridden(("traffic", key))]
        if len(from_file) == 1:
            document.override(f"traffic.{from_file[0]}=")


def _as_text(value: Any, depth: int = 0) -> Any:
    """As a file would give it, so that a bare number is refused for its missing unit here too."""
    if depth > MAX_DEPTH:
        raise InputError(f"lab: nested deeper than the limit of {MAX_DEPTH} levels; does it hold itself?")
    if isinstance(value, Mapping):
        return {str(key): _as_text(item, depth + 1) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_as_text(item, depth + 1) for item in value]
    return value if value is None else str(value)
