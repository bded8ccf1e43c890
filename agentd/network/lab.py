"""A lab, read and checked: all that the simulator and a live lab start from."""

import os
import re
from collections.abc import Iterable, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

import networkx as nx

from agentd.config.document import Document
from agentd.config.errors import InputError
from agentd.config.plugins import Section, Selection, check_network, extra_sources, load_registry, select
from agentd.config.yaml_text import MAX_DEPTH
from agentd.model.names import Name, ancestors, suggestion
from agentd.model.units import format_duration
from agentd.network import topohub_import
from agentd.network.build_faults import fault_event
from agentd.network.build_topology import TopologyBuilder
from agentd.network.build_traffic import TrafficBuilder, named_nodes
from agentd.network.events import Event, PluginEvent
from agentd.network.lab_file import LabFile
from agentd.network.traffic import Traffic
from agentd.plugin.options import Location
from agentd.plugin.registry import is_file
from agentd.router.config import RouterConfig

LabSource = str | os.PathLike[str] | Mapping[str, Any]
"""A lab file, a topohub name, or what a lab file would hold."""


class Lab:
    def __init__(self, source: LabSource, settings: Iterable[str] = (), seed: int = 0) -> None:
        self.document = document = _document(source)
        _override(document, [settings] if isinstance(settings, str) else settings)
        self.file = file = document.validate(LabFile)
        self.seed = seed
        self.name = file.name or Path(document.source).stem
        self.extra_plugins = extra_sources(document, file.extra_plugins)
        self.registry = load_registry(document, file.extra_plugins)
        builder = TopologyBuilder(document, file.topology, seed)
        self.topology = builder.build()
        self.imported = builder.imported
        self.assumed = builder.assumed
        self.priorities = dict.fromkeys(self.topology.nodes, 0)
        self.sections: dict[Location, Section] = {}
        """Each `plugins` section of the file, with nodes' names in full."""
        everywhere = self._select(("plugins",), file.plugins)
        self.selections = dict.fromkeys(self.topology.nodes, everywhere)
        self._apply_nodes()
        self.events = self._events()
        self.files = [
            Path(name) for name in (document.source, *filter(is_file, self.extra_plugins)) if os.path.isfile(name)
        ]
        """Every file that the lab reads."""
        self.demands = [
            d._replace(source=self.topology.node(d.source), destination=self.topology.node(d.destination))
            for d in self.imported.demands
        ]
        if self.demands and not file.traffic.demands:
            self.assumed.append(f"{len(self.demands)} demands dropped: `traffic.demands` would offer them")
        if file.traffic.flows or file.traffic.demands:
            _ = self.traffic

    @cached_property
    def traffic(self) -> Traffic:
        """Worked out late where it is the default, which takes a while on a large network."""
        return TrafficBuilder(self.document, self.file.traffic, self.topology, self.assumed).build(
            self.demands if self.file.traffic.demands else ()
        )

    def router_config(self, node: Name) -> RouterConfig:
        links = tuple(self.topology.outgoing[node])
        return self.file.router_config(node, links, self.priorities[node], self.topology.flat)

    def warnings(self) -> list[str]:
        warnings = []
        pieces = sorted(min(piece) for piece in nx.connected_components(self.topology.graph))
        if len(pieces) > 1:
            warnings.append(
                f"the network is in {len(pieces)} pieces (no path joins {pieces[0]} and {pieces[1]}); "
                "calls between them will be blocked as unreachable"
            )
        wanted, warmup = self.file.traffic.calls, self.file.traffic.warmup
        if self.file.traffic.flows and (expected := self.traffic.expected_calls()) < (wanted or 1) + warmup:
            warnings.append(
                f"{self.document.place(('traffic',))}: the flows stop after about {expected} calls, "
                f"so only about {max(0, expected - warmup)} will be counted; make `stop` later, or the warm-up shorter"
            )
        return warnings + [
            f"the group {group} is not connected inside; each piece will act as a group of its own"
            for group in self.topology.split_groups()
        ]

    def late_warnings(self) -> list[str]:
        """Of what is set to begin when the traffic is expected to be over."""
        end = max(self.traffic.expected_duration(), self.traffic.duration or 0)
        times: list[tuple[Location, int]] = [
            (("events", index, "at"), event.at) for index, event in enumerate(self.file.events)
        ]
        times += [(("traffic", "flows", index, "start"), flow.start) for index, flow in enumerate(self.traffic.flows)]
        return [
            f"{self.document.place(where)}: the last call is expected before this, at {format_duration(end, 1)}; "
            "make it earlier, or the traffic longer"
            for where, time in times
            if time and time >= end
        ]

    def _apply_nodes(self) -> None:
        def depth(key: str) -> int:
            return len(ancestors(self.topology.aliases.get(key, key))) if key != "any" else 0

        for key in sorted(self.file.nodes, key=depth):
            entry = self.file.nodes[key]
            if (full := self.topology.aliases.get(key)) in self.file.nodes:
                raise self.document.error(("nodes", key), f"{key} and {full} are one node; merge their entries")
            nodes = named_nodes(self.document, ("nodes", key), [key], self.topology)
            if entry.priority is not None:
                self.priorities.update(dict.fromkeys(nodes, entry.priority))
            self.selections |= self._lay_over(("nodes", key, "plugins"), entry.plugins, nodes, self.selections)

    def _select(self, where: Location, section: Section, over: Selection | None = None) -> Selection:
        selection = select(self.document, where, self.registry, section, over, self.topology.aliases)
        self.sections[where] = {kind: {key: selection.written[kind][key] for key in section[kind]} for kind in section}
        check_network(self.document, where, [selection.choices[kind] for kind in section], self.topology.view)
        return selection

    def _lay_over(
        self, where: Location, section: Section, nodes: Iterable[Name], present: Mapping[Name, Selection]
    ) -> dict[Name, Selection]:
        laid: dict[int, Selection] = {}
        for node in nodes:
            if id(present[node]) not in laid:
                laid[id(present[node])] = self._select(where, section, present[node])
        return {node: laid[id(present[node])] for node in nodes}

    def _events(self) -> list[Event]:
        events: list[Event] = []
        selections = dict(self.selections)
        for index, entry in sorted(enumerate(self.file.events), key=lambda numbered: numbered[1].at):
            where = ("events", index)
            if entry.plugins is None:
                events.append(fault_event(self.document, where, entry, self.topology))
                continue
            nodes = named_nodes(self.document, (*where, "nodes"), entry.nodes or ["any"], self.topology)
            swapped = self._lay_over((*where, "plugins"), entry.plugins, nodes, selections)
            selections |= swapped
            events.append(PluginEvent(entry.at, swapped))
        return events


def _override(document: Document, settings: Iterable[str]) -> None:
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


def _document(source: LabSource) -> Document:
    if isinstance(source, Mapping):
        return Document("lab", _as_text(source))
    text, path = os.fspath(source), Path(source)
    if not os.path.exists(text):  # noqa: PTH110 (unlike Path.exists, it takes any text)
        known = topohub_import.known_names()
        if text in known:
            return Document(text, {"name": text.replace("/", "-"), "topology": {"import": text}})
        cure = "`agentd init` writes a lab file."
        if not path.suffix:
            near = suggestion(text, known)
            cure = near if near.startswith("did") else f"{cure} A topohub name looks like topozoo/Abilene."
        raise InputError(f"{text[:300] or 'LAB'}: there is no such file or topohub network; {cure}")
    document = Document.read(path)
    if document.data is None:
        raise InputError(f"{path}:1: the file is empty, and needs a `topology`; `agentd init` writes a lab file")
    if not isinstance(document.data, dict):
        raise document.error((), "this is not a lab file, which is YAML with a `topology`; `agentd init` writes one")
    if "listen" in document.data and "node" in document.data:
        raise document.error(("node",), f"this is one agent's file, not a lab file; use `agentd run {path}`")
    return document


def _as_text(value: Any, depth: int = 0) -> Any:
    """As a file would give it, so that a bare number is refused for its missing unit here too."""
    if depth > MAX_DEPTH:
        raise InputError(f"lab: nested deeper than the limit of {MAX_DEPTH} levels; does it hold itself?")
    if isinstance(value, Mapping):
        return {str(key): _as_text(item, depth + 1) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_as_text(item, depth + 1) for item in value]
    return value if value is None else str(value)
