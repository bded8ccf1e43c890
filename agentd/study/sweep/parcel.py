"""A lab with its files, for a machine that shares no folder with this one."""

import os
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import networkx as nx

from agentd.network.importers.locating import GRAPH
from agentd.network.lab import Lab
from agentd.network.lab_source import document_of
from agentd.study.sweep.pool import LocalPool
from agentd.study.sweep.runs import Outcome, Run


def pack(run: Run) -> tuple[dict[str, Any], dict[str, Path]]:
    """What the lab's file holds, with the settings applied, and its files by the names that they have in that."""
    lab = Lab(run.lab, run.settings, run.seed)
    known = {os.path.realpath(path) for path in lab.files}
    files: dict[str, Path] = {}

    def moved(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: moved(item) for key, item in value.items()}
        if isinstance(value, list):
            return [moved(item) for item in value]
        if not isinstance(value, str) or "\0" in value:
            return value
        path = lab.document.path_of(value)
        if os.path.realpath(path) not in known:
            path = Path(value)  # as typed in a setting
        if os.path.realpath(path) not in known:
            return value
        # A bare name stays as it is, since it might be a node's too.
        name = f".sent/{len(files)}/{path.name}" if "/" in value else value
        files[name] = path
        if lab.imported.files and path.samefile(lab.imported.files[0]):
            # A Repetita graph finds its demands beside it, with no word of them in the lab.
            files.update({str(Path(name).with_name(found.name)): found for found in lab.imported.files[1:]})
        return name

    data, held = moved(lab.document.data), document_of(run.lab)[1]
    if isinstance(held, nx.Graph) and data["topology"].get("import") == GRAPH:
        data["topology"]["import"] = held
    return data, files


def perform_packed(run: Run, files: Mapping[str, bytes]) -> Outcome:
    """In a process of its own, so that a worker's threads run in parallel and no run can harm the worker."""
    with TemporaryDirectory(prefix="agentd-") as folder, LocalPool(1, Path(folder)) as pool:
        for name, content in files.items():
            Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
            Path(folder, name).write_bytes(content)
        [(_, outcome)] = pool.as_finished([run])
        return outcome
