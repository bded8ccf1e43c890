"""A lab, read and checked: all that the simulator and a live lab start from."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

import networkx as nx

from agentd.config.plugins import Section, Selection, check_network, extra_sources, load_registry, select
from agentd.model.names import Name, ancestors
from agentd.model.units import format_duration
from agentd.network.building.faults import fault_event
from agentd.network.building.flows import named_nodes
from agentd.network.building.topology import TopologyBuilder
from agentd.network.building.traffic_sources import LabTraffic
from agentd.network.events import Event, PluginEvent
from agentd.network.lab_source import LabSource, document_of, override
from agentd.network.sections.lab_file import LabFile
from agentd.network.traffic import Traffic
from agentd.network.traffic_warnings import too_light, too_short
from agentd.plugin.options import Location
from agentd.plugin.registry import is_file
from agentd.router.config import RouterConfig

__all__ = ["Lab", "LabSource"]


class Lab:
    def __init__(self, source: "LabSource | nx.Graph[Any]", settings: Iterable[str] = (), seed: int = 0) -> None:
        document, held = document_of(source)
        self.document = document
        override(document, [settings] if isinstance(settings, str) else settings)
        self.file = file = document.validate(LabFile)
        self.seed = seed
        self.name = file.name or Path(document.source).stem
        self.extra_plugins = extra_sources(document, file.extra_plugins)
        self.registry = load_registry(document, file.extra_plugins)
        builder = TopologyBuilder(document, file.topology, seed, held)
        self.topology = builder.build()
        self.imported = builder.imported
        self.assumed = builder.assumed
        self.priorities = dict.fromkeys(self.topology.nodes, 0)
        everywhere = self._select(("plugins",), file.plugins)
        self.selections = dict.fromkeys(self.topology.nodes, everywhere)
        self._apply_nodes()
        self.events = self._events()
        self.offered = LabTraffic(document, file, self.topology, self.imported, self.assumed)
        if file.traffic.flows or file.traffic.demands or file.traffic.replay is not None:
            _ = self.traffic
        own = [Path(document.source)] if document.is_file else []
        plugins = map(Path, filter(is_file, self.extra_plugins))
        self.files = list(dict.fromkeys([*own, *self.imported.files, *self.offered.files, *plugins]))
        """Every file that the lab reads."""

    @cached_property
    def traffic(self) -> Traffic:
        """Worked out late where it is the default, which takes a while on a large network."""
        return self.offered.build()

    def router_config(self, node: Name) -> RouterConfig:
        links = tuple(self.topology.outgoing[node])
        return self.file.router_config(node, links, self.priorities[node], self.topology.flat)

    def warnings(self) -> list[str]:
        warnings = []
        pieces = sorted(min(piece) for piece in nx.connected_components(self.topology.graph))
        if len(pieces) > 1:
            warnings.append(
                f"the network is in {len(pieces)} pieces (no path joins {pieces[0]} and {pieces[1]}); "
                "calls between them are blocked as unreachable, and `any` leaves out pairs that no link could join"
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

    def run_warnings(self) -> list[str]:
        """Of traffic whose figures will not mean much."""
        section = self.file.traffic
        warnings = list(too_short(self.traffic))
        # The default traffic is made to block, and faults have something to show on an idle network.
        if (section.flows or section.demands or section.load) and not self.events:
            warnings += too_light(self.topology, self.traffic)
        return warnings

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
        if section:  # a view of a large network takes a while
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
            if "dataplane" in entry.plugins:
                raise self.document.error(
                    (*where, "plugins", "dataplane"),
                    "a data plane cannot be swapped while it runs; set it under `plugins`",
                )
            nodes = named_nodes(self.document, (*where, "nodes"), entry.nodes or ["any"], self.topology)
            swapped = self._lay_over((*where, "plugins"), entry.plugins, nodes, selections)
            selections |= swapped
            events.append(PluginEvent(entry.at, swapped))
        return events
