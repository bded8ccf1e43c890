"""From the `traffic` section to Traffic: demands become a flow, and `load` becomes rates."""

from collections import Counter
from collections.abc import Sequence

from agentd.config.document import Document
from agentd.model.names import Name
from agentd.model.units import MAX_DURATION, MAX_RATE, SECOND, format_bandwidth, format_duration
from agentd.network.building.default_traffic import DEFAULT_RATE, default_erlangs, default_sizes
from agentd.network.building.flows import build_flow, with_holding, with_sizes, within_pieces
from agentd.network.flow import Block, Flow
from agentd.network.imported import Demand
from agentd.network.limits import MAX_CALLS
from agentd.network.offered_load import offered_load
from agentd.network.sections.traffic import DemandsEntry, TrafficSection
from agentd.network.topology import Topology
from agentd.network.traffic import Traffic

LEAST_CALLS, MOST_CALLS = 2_000, 100_000


class TrafficBuilder:
    def __init__(self, document: Document, section: TrafficSection, topology: Topology, assumed: list[str]) -> None:
        self._document = document
        self._section = section
        self._topology = topology
        self._assumed = assumed
        self.load = section.load
        """As given, or as chosen for demands that the lab does not mention."""

    def build(self, demands: Sequence[Demand]) -> Traffic:
        section = self._section
        flows = [
            build_flow(self._document, ("traffic", "flows", index), entry, self._topology, self._assumed)
            for index, entry in enumerate(section.flows)
        ]
        if demands:
            flows = self._with_demands(flows, demands)
        elif flows:
            flows = self._at_load(flows)
        else:
            flows = [self._uniform()]
        calls = section.calls
        if calls is None and section.duration is None and any(flow.stop is None for flow in flows):
            calls = min(max(LEAST_CALLS, round(sum(flow.erlangs for flow in flows) / 100) * 1000), MOST_CALLS)
            self._assumed.append(f"traffic.calls defaulted to {calls}")
        traffic = Traffic(tuple(flows), calls, section.duration, section.warmup)
        if (expected := traffic.expected_calls()) - section.warmup > MAX_CALLS:
            message = f"about {expected:,} calls are more than the limit of {MAX_CALLS:,}; end it sooner"
            raise self._document.error(("traffic", "duration" if section.duration else "flows"), message)
        return traffic

    def _uniform(self) -> Flow:
        topology = self._topology
        flow = Flow(topology.nodes, topology.nodes, DEFAULT_RATE, SECOND, default_sizes(topology))
        flow = within_pieces(flow, topology, "the default traffic", self._assumed)
        seconds = self._scale([flow]) if self.load else default_erlangs(topology, flow, False) / DEFAULT_RATE
        flow = _held_for(flow, seconds)
        least, most = map(format_bandwidth, flow.bandwidth)
        self._assumed.append(
            f"traffic defaulted to {DEFAULT_RATE:g} calls a second between all pairs, "
            f"of {least} to {most}, holding for {format_duration(flow.holding, 2)}"
        )
        return flow

    def _with_demands(self, flows: list[Flow], demands: Sequence[Demand]) -> list[Flow]:
        entry = self._section.demands or DemandsEntry()
        volumes = self._volumes(demands, entry.both_ways)
        flow = Flow((), (), 1.0, SECOND, (0, 0), (entry.max_delay, entry.max_jitter, entry.max_cost))
        flow = flow.between((Block([source], [end]), volume) for (source, end), volume in sorted(volumes.items()))
        flow = with_sizes(flow, entry.bandwidth or default_sizes(self._topology))
        flow = with_holding(flow, entry.holding) if entry.holding else flow
        flow = flow._replace(rate=volumes.total() / flow.mean_bandwidth * SECOND / flow.holding)
        as_given = offered_load(self._topology, [flow])
        if self._section.demands is None and self.load is None and as_given:
            wanted = as_given * default_erlangs(self._topology, flow, True) / flow.erlangs
            self.load = min(max(float(f"{wanted:.3g}"), 1e-6), 1000)
            self._assumed.append(f"traffic defaulted to the demands, at a load of {self.load:g}, where a few block")
        scale = self._scale([*flows, flow]) if self.load else 1
        *flows, flow = (each._replace(rate=each.rate * scale) for each in (*flows, flow))
        if entry.holding is None:
            flow = _held_for(flow._replace(rate=DEFAULT_RATE), flow.erlangs / DEFAULT_RATE)
        self._check_rates([*flows, flow], "load" if self._section.load else "demands")
        least, most = map(format_bandwidth, flow.bandwidth)
        self._assumed.append(
            f"demands of {format_bandwidth(volumes.total(), 2)} in all (a load of {as_given:.3g}) "
            + (f"scaled by {scale:.4g}" if self.load else "offered as they are, with no `traffic.load`")
            + f": {flow.rate:.4g} calls a second, of {least if least == most else f'{least} to {most}'}, "
            f"holding for {format_duration(flow.holding, 2)}"
        )
        return [*flows, flow]

    def _volumes(self, demands: Sequence[Demand], both_ways: bool) -> Counter[tuple[Name, Name]]:
        volumes: Counter[tuple[Name, Name]] = Counter()
        useful = [demand for demand in demands if demand.is_traffic]
        for source, destination, volume in useful:
            volumes[source, destination] += volume
            if both_ways:
                volumes[destination, source] += volume
        if not volumes:
            message = "every demand is 0, or from a node to itself; give some volumes, or remove `demands`"
            raise self._document.error(("traffic", "demands"), message)
        if dropped := len(demands) - len(useful):
            self._assumed.append(f"{dropped} of {len(demands)} demands dropped: they are 0, or from a node to itself")
        if len(volumes) > 1 and not any((end, source) in volumes for source, end in volumes):
            self._assumed.append("demands offered one way, as listed; `traffic.demands.both_ways` adds the way back")
        return volumes

    def _at_load(self, flows: list[Flow]) -> list[Flow]:
        if self.load is None:
            return flows
        scale = self._scale(flows)
        flows = [flow._replace(rate=flow.rate * scale) for flow in flows]
        self._check_rates(flows, "load")
        rate = sum(flow.rate for flow in flows)
        self._assumed.append(f"rates derived from the load: {rate:.4g} calls a second in all")
        return flows

    def _check_rates(self, flows: list[Flow], key: str) -> None:
        if not all(SECOND / MAX_DURATION <= flow.rate <= MAX_RATE for flow in flows):
            message = f"it needs a rate outside the range of one call a year to {MAX_RATE}/s; change the flows' sizes"
            raise self._document.error(("traffic", key), message)

    def _scale(self, flows: list[Flow]) -> float:
        present = offered_load(self._topology, flows)
        if not present or self.load is None:
            message = "the flows load nothing, so they cannot be scaled; give them a holding time and connected ends"
            raise self._document.error(("traffic", "load"), message)
        return self.load / present


def _held_for(flow: Flow, seconds: float) -> Flow:
    return flow._replace(holding=min(max(1, round(seconds * SECOND)), MAX_DURATION))
