"""The command that draws a map. Nothing else loads matplotlib."""

from collections.abc import Sequence
from typing import Any

from agentd.api.arguments import PathLike, argument
from agentd.api.loading import load_lab, output_path
from agentd.api.simulation import starting_plugins
from agentd.config.errors import InputError
from agentd.config.writing import replacing
from agentd.drawing.subject import Seen, observe
from agentd.network.lab import LabSource

MAX_DRAWN_NODES = 2_000
FORMATS = ("svg", "png")


def draw(
    lab: LabSource, out: PathLike, *, view: str | None = None, settings: Sequence[str] = (), seed: int = 0
) -> dict[str, Any]:
    """Writes a map of the network with its groups and leaders, or of what the node `view` sees of it."""
    loaded = load_lab(lab, settings, seed)
    topology, path = loaded.topology, output_path("--out", out, loaded)
    file_format = path.suffix[1:].lower()
    if file_format not in FORMATS:
        raise InputError(f"--out: the name {path} does not say which format to write; end it in .svg or .png")
    if len(topology.nodes) > MAX_DRAWN_NODES:
        message = (
            f"{len(topology.nodes):,} nodes are more than the {MAX_DRAWN_NODES:,} of a map; draw a smaller network"
        )
        raise loaded.document.error(("topology",), message)
    with argument("--view"):
        viewer = None if view is None else topology.node(view)
    from agentd.drawing.picture import paint  # a second's work, which a mistake above need not wait for

    with replacing(path) as file, starting_plugins(loaded):
        subject = observe(loaded, viewer)
        paint(subject, file.buffer, file_format)
    return {
        "file": str(path),
        "format": file_format,
        "nodes": len(topology.nodes),
        "links": len(topology.links),
        "leaders": subject.leaders,
        "view": subject.seen and _as_json(subject.seen),
    }


def _as_json(seen: Seen) -> dict[str, Any]:
    return {**seen._asdict(), "links": list(map(list, seen.links)), "crossings": list(map(list, seen.crossings))}
