"""Commands that write, check and describe files, and run nothing."""

from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path
from typing import Any

import networkx as nx

from agentd.api.arguments import PathLike, one_of
from agentd.api.loading import load_lab, output_path
from agentd.config.agent_file import AgentFile
from agentd.config.errors import InputError, warn
from agentd.config.writing import replacing, unwritable
from agentd.model.units import seconds
from agentd.network.export import exported
from agentd.network.lab import LabSource
from agentd.network.offered_load import offered_load
from agentd.network.sections.lab_file import LabFile
from agentd.plugin.options import json_schema

DEMO = files("agentd.network") / "demo.yaml"


def init(file: PathLike = "lab.yaml") -> dict[str, Any]:
    """Writes the demo's lab file, to edit. It never overwrites one."""
    try:
        with Path(file).open("x", encoding="utf-8") as out:
            out.write(DEMO.read_text("utf-8"))
    except FileExistsError:
        raise InputError(f"{Path(file)}: it exists already; choose another name") from None
    except (OSError, ValueError) as error:
        raise unwritable(file, error) from None
    return {"file": str(file)}


def check(
    lab: LabSource, *, settings: Sequence[str] = (), seed: int = 0, export: PathLike | None = None
) -> dict[str, Any]:
    """Validates and describes a lab. `export` names a lab file to write, with every link spelt out."""
    loaded = load_lab(lab, settings, seed)
    topology, traffic = loaded.topology, loaded.traffic
    late = loaded.late_warnings() + loaded.run_warnings()
    for warning in late:
        warn(warning)
    if export is not None:
        path = output_path("--export", export, loaded)
        with replacing(path) as file:
            file.write(exported(loaded, path.parent))
    groups = {} if topology.flat else topology.groups
    return {
        "name": loaded.name,
        "nodes": len(topology.nodes),
        "links": len(topology.links),
        "groups": len(groups),
        "components": nx.number_connected_components(topology.graph),
        "demands": len(loaded.offered.demands),
        "flows": len(traffic.flows),
        "events": len(loaded.events),
        "calls": traffic.expected_calls(),
        "duration": seconds(traffic.expected_duration()),
        "load": offered_load(topology, traffic.flows),
        "node_names": list(topology.nodes),
        "labels": {topology.node(name): label for name, label in loaded.imported.labels.items()},
        "group_ports": {group: topology.ports(group) for group in groups},
        "assumed": loaded.assumed,
        "warnings": loaded.warnings() + late,
    }


def schema(which: str) -> dict[str, Any]:
    """The JSON Schema of the "lab" file or of the "agent" file."""
    model = LabFile if one_of("schema", which, "lab", "agent") == "lab" else AgentFile
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **json_schema(model)}
