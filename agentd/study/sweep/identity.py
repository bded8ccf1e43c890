"""What makes two sweeps, or two runs, the same work, whichever release of agentd does it."""

import hashlib
import inspect
import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import networkx as nx

from agentd.network.events import PluginEvent
from agentd.network.lab import Lab, LabSource
from agentd.network.lab_source import document_of
from agentd.study.sweep.release import is_release_code

Identity = dict[str, Any]


def sources_of(lab: Lab) -> Iterator[Path]:
    """Its files, and the code of its plugins, which may have been edited where it is installed."""
    yield from (Path(path).resolve() for path in lab.files)
    swaps = [event.selections for event in lab.events if isinstance(event, PluginEvent)]
    selections = [selection for by_node in (lab.selections, *swaps) for selection in by_node.values()]
    for plugin in {choice.implementation for selection in selections for choice in selection.choices.values()}:
        with suppress(TypeError, OSError):  # it has no file
            if (path := Path(inspect.getfile(plugin))).is_file():
                yield path.resolve()


def identify(command: str, lab: LabSource, files: Iterable[Path], **arguments: Any) -> Identity:
    """By content, so that a folder may be moved. It is plain JSON, and every later release must give the same."""
    if isinstance(lab, str | os.PathLike):
        name = Path(lab).resolve().name if Path(lab).exists() else os.fspath(lab)
    else:
        document, graph = document_of(lab)
        parts = (
            (graph.graph, list(graph.nodes.items()), list(graph.edges.items())) if isinstance(graph, nx.Graph) else ()
        )
        name = digest(repr((document.data, parts)).encode())
    theirs = (path for path in files if not is_release_code(path))
    return {"command": command, "lab": name, "files": digests(theirs), **arguments}


def digests(files: Iterable[Path]) -> list[str]:
    return sorted(f"{path.name} {digest(path.read_bytes())}" for path in set(files))


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


def difference(earlier: Identity, later: Identity) -> str | None:
    """The first, in words."""
    if earlier.get("command") != later["command"]:
        return f"it is from `agentd {earlier.get('command')}`"
    for key in later:
        if key != "files" and earlier.get(key) != later[key]:
            return "it is of another lab" if key == "lab" else f"its --{key} was different"
    changed = set(earlier.get("files", ())) ^ set(later["files"])
    return f"{', '.join(sorted({entry.rpartition(' ')[0] for entry in changed}))} changed since" if changed else None
