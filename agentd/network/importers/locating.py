"""Finds and reads the files that a lab names."""

import os
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any

import networkx as nx

from agentd.config.document import Document
from agentd.model.names import quoted, suggestion
from agentd.network.imported import Imported
from agentd.network.importers.assemble import assemble
from agentd.network.importers.formats.detection import reader_for
from agentd.network.importers.formats.node_link import read_graph
from agentd.network.importers.formats.topohub import known_names, read_topohub
from agentd.network.importers.records import Source
from agentd.network.sections.topology import TopologySection
from agentd.plugin.options import Location, Settings

GRAPH = "graph"
"""What stands in `topology.import` for a networkx graph."""


def import_network(document: Document, section: TopologySection, given: "Source | nx.Graph[Any] | None") -> Imported:
    """`given` is what the caller holds already: a file that was named as the lab, or a graph."""
    where, name = ("topology", "import"), section.imported or ""
    chosen = {"columns": as_given(section.columns), "units": as_given(section.units)}
    if isinstance(given, nx.Graph) and name == GRAPH:
        source = Source(Path(GRAPH), "", **chosen)
        return assemble(source, read_graph(source, given))
    absent = not os.path.exists(located(document, where, name))  # noqa: PTH110 (it takes any text)
    if isinstance(given, Source) and name == str(given.path):
        source = Source(given.path, given.text, **chosen)
    elif absent and name in known_names():
        source = Source(Path(name), "", **chosen)
        return assemble(source, read_topohub(source))
    elif absent and not Path(name).suffix:
        message = f"there is no file or topohub network {quoted(name)}; {suggestion(name, known_names())}"
        raise document.error(where, f"{message} `agentd networks` lists topohub's.")
    else:
        source = read_named(document, where, name, **chosen)
    imported = assemble(source, reader_for(source)(source))
    return imported._replace(files=[source.path, *imported.files])


def as_given(settings: Settings) -> Any:
    return settings.model_dump(by_alias=True, exclude_none=True)


def located(document: Document, where: Location, name: str) -> Path:
    """From the lab file's folder; but who types a path with `--set` may mean it from where they are."""
    path = document.path_of(name)
    typed = any(document.is_overridden(where[:end]) for end in range(len(where) + 1))
    return Path(name) if typed and not os.path.exists(path) and os.path.exists(name) else path  # noqa: PTH110


def read_named(document: Document, where: Location, name: str, **chosen: Any) -> Source:
    path = located(document, where, name)
    if not os.path.exists(path):  # noqa: PTH110 (unlike Path.exists, it takes any text)
        near = ""
        with suppress(OSError, ValueError):
            near = suggestion(path.name, [other.name for other in islice(path.parent.iterdir(), 2000)])
        cure = near if near.startswith("did") else "a path counts from the lab file's folder."
        raise document.error(where, f"there is no file {quoted(str(path))}; {cure}")
    return Source(path, Source.read(path).text, **chosen)
