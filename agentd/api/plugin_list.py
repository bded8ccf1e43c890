"""The command that lists the plugins."""

import inspect
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from agentd.api.loading import load_lab
from agentd.config.agent_file import read_agent_file
from agentd.config.document import Document
from agentd.config.errors import InputError, warn
from agentd.network.lab import LabSource
from agentd.plugin.kinds import DEFAULTS, KINDS
from agentd.plugin.options import json_schema
from agentd.plugin.registry import PLUGIN_FAULTS, PluginError, Registry, describe_fault


def plugins(lab: LabSource | None = None) -> dict[str, list[dict[str, Any]]]:
    """The installed plugins of each kind, and those of a lab's or an agent's `extra_plugins`."""
    registry = _registry(lab)
    for note in registry.broken:
        warn(note)
    listing: dict[str, list[dict[str, Any]]] = {kind: [] for kind in KINDS}
    for kind, entries in listing.items():
        for name in registry.names(kind):
            try:
                plugin = registry.find(kind, name)
                options = json_schema(plugin.Options)
            except PluginError as error:
                warn(str(error))
                continue
            except PLUGIN_FAULTS as fault:
                warn(f"the options of the {kind} plugin {name!r} cannot be described: {describe_fault(fault)}")
                continue
            entries.append(
                {
                    "name": name,
                    "default": name == DEFAULTS[kind],
                    "provider": registry.provider(kind, name),
                    "description": inspect.cleandoc(plugin.__doc__ or ""),
                    "options": options,
                }
            )
    return listing


def _registry(source: LabSource | None) -> Registry:
    if source is None:
        return Registry()
    if isinstance(source, str | os.PathLike) and os.path.isfile(source):  # noqa: PTH113 (it takes any text)
        data = None
        with suppress(InputError):  # it may be a topology file, and is read again below
            data = Document.read(Path(source)).data
        if isinstance(data, dict) and "listen" in data:
            return read_agent_file(Path(source)).registry
    return load_lab(source, (), 0).registry
