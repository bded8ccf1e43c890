"""A lab's traffic, from wherever it comes: flows, demands or a list of calls."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from agentd.config.document import Document
from agentd.model.units import SECOND
from agentd.network.building.traffic import TrafficBuilder
from agentd.network.flow import Block, Flow, mix_of
from agentd.network.imported import Demand, Imported
from agentd.network.importers.call_lists import read_calls
from agentd.network.importers.demand_files import read_demands
from agentd.network.importers.locating import as_given, read_named
from agentd.network.importers.node_lookup import NodeNames
from agentd.network.sections.lab_file import LabFile
from agentd.network.topology import Topology
from agentd.network.traffic import Request, Traffic


class LabTraffic:
    def __init__(
        self, document: Document, file: LabFile, topology: Topology, imported: Imported, assumed: list[str]
    ) -> None:
        self._document = document
        self._section = section = file.traffic
        self._units = as_given(file.topology.units)
        self._topology = topology
        self._imported = imported
        self._assumed = assumed
        self.builder = TrafficBuilder(document, section, topology, assumed)
        self.files: list[Path] = []
        self.demands = self._demands()
        """Those that were read, whether or not they are offered."""
        # A file's demands belong with its capacities. topohub has none, so its demands have to be asked for.
        unasked = bool(imported.files) and not (section.flows or section.replay or section.refuses_demands)
        self.offers_demands = bool(section.demands) or (unasked and any(demand.is_traffic for demand in self.demands))
        if self.demands and not self.offers_demands:
            assumed.append(f"{len(self.demands)} demands dropped: `traffic.demands: true` would offer them")

    def build(self) -> Traffic:
        if self._section.replay is not None:
            return self._replay(self._section.replay)
        return self.builder.build(self.demands if self.offers_demands else ())

    def _demands(self) -> list[Demand]:
        entry, where, node = self._section.demands, ("traffic", "demands"), self._topology.node
        if entry and entry.file is not None:
            chosen = {"columns": as_given(entry.columns), "units": self._units}
            source = read_named(self._document, (*where, "file"), entry.file, **chosen)
            demands = read_demands(source, NodeNames(self._topology, self._imported))
            self.files.append(source.path)
            self._assumed += source.notes
            return demands
        given: Sequence[tuple[str, str, int]] = self._imported.demands
        if entry and entry.matrix is not None:
            given = [(one, other, volume) for one, row in entry.matrix.items() for other, volume in row.items()]
        if entry and not given:
            message = "the topology has no demands; name a file of them, like {file: matrix.csv}, or use `flows`"
            raise self._document.error(where, message)
        try:
            return [Demand(node(one), node(other), volume) for one, other, volume in given]
        except ValueError as error:
            raise self._document.error((*where, "matrix"), str(error)) from None

    def _replay(self, name: str) -> Traffic:
        section = self._section
        source = read_named(self._document, ("traffic", "replay"), name)
        calls = read_calls(source, NodeNames(self._topology, self._imported))
        self.files.append(source.path)
        self._assumed += source.notes
        if section.warmup >= len(calls):
            message = f"it takes all {len(calls)} calls of {source.path.name}; make it shorter"
            raise self._document.error(("traffic", "warmup"), message)
        counted = len(calls) - section.warmup
        if section.duration is not None:
            end = section.duration + (calls[section.warmup].time if section.warmup else 0)
            counted = bisect_left(calls, end, key=lambda call: call.time) - section.warmup
            if counted < 1:
                raise self._document.error(("traffic", "duration"), "it ends before the first call; make it longer")
        if (section.calls or 0) > counted:
            self._assumed.append(f"traffic.calls cut to {counted}, which is all that {source.path.name} has")
        return Traffic((_summary(calls),), min(counted, section.calls or counted), None, section.warmup, calls)


def _summary(calls: Sequence[Request]) -> Flow:
    """A steady flow that offers as much, between the same pairs."""
    held = sum(call.holding for call in calls)
    sizes: Counter[int] = Counter()
    pairs: Counter[tuple[str, str]] = Counter()
    for call in calls:
        sizes[call.bandwidth] += call.holding or 1
        pairs[call.source, call.destination] += call.bandwidth * (call.holding or 1)
    # The calls fill as many gaps as they are, with that before the list starts again.
    span = calls[-1].time + (calls[-1].time - calls[0].time) / max(1, len(calls) - 1) or SECOND
    holding, bandwidth = round(held / len(calls)), (min(sizes), max(sizes))
    flow = Flow((), (), len(calls) * SECOND / span, holding, bandwidth, sizes=mix_of(sizes.items()))
    return flow.between((Block([source], [end]), weight) for (source, end), weight in pairs.items())
