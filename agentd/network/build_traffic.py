"""From the `traffic` section to Traffic: names become nodes, and `load` becomes rates."""

from collections import deque
from math import sqrt
from random import Random
from statistics import median_low

import networkx as nx

from agentd.config.document import Document
from agentd.model.names import Name
from agentd.model.units import MAX_DURATION, MAX_RATE, SECOND, format_bandwidth, format_duration
from agentd.network.limits import MAX_CALLS
from agentd.network.topology import Topology
from agentd.network.traffic import Flow, Traffic
from agentd.network.traffic_section import FlowEntry, TrafficSection
from agentd.plugin.options import Location

DEFAULT_RATE = 50.0
"""Calls a second: a pace that a lab of processes keeps on a laptop."""
LEAST_CALLS, MOST_CALLS = 2_000, 100_000
MOST_PAIRS = 1_000_000
"""Past this many, fewest hops are averaged over an even sample of a flow's sources."""
FULL_AT = 0.3
"""The default load is what the network holds when this share of further calls finds no room."""


def build_traffic(document: Document, section: TrafficSection, topology: Topology, assumed: list[str]) -> Traffic:
    flows = [_flow(document, ("traffic", "flows", index), entry, topology) for index, entry in enumerate(section.flows)]
    if not flows:
        flows = [_uniform_flow(document, topology, section.load)]
        least, most = map(format_bandwidth, flows[0].bandwidth)
        assumed.append(
            f"traffic defaulted to {DEFAULT_RATE:g} calls a second between all pairs, "
            f"of {least} to {most}, holding for {format_duration(flows[0].holding, 2)}"
        )
    elif section.load is not None:
        scale = _scale(document, topology, flows, section.load)
        flows = [flow._replace(rate=flow.rate * scale) for flow in flows]
        if not all(SECOND / MAX_DURATION <= flow.rate <= MAX_RATE for flow in flows):
            message = f"it needs a rate outside the range of one call a year to {MAX_RATE}/s; change the flows' sizes"
            raise document.error(("traffic", "load"), message)
        assumed.append(f"rates derived from the load: {sum(flow.rate for flow in flows):.4g} calls a second in all")
    calls = section.calls
    if calls is None and section.duration is None and any(flow.stop is None for flow in flows):
        calls = min(max(LEAST_CALLS, round(sum(flow.erlangs for flow in flows) / 100) * 1000), MOST_CALLS)
        assumed.append(f"traffic.calls defaulted to {calls}")
    traffic = Traffic(tuple(flows), calls, section.duration, section.warmup)
    if traffic.expected_calls() - section.warmup > MAX_CALLS:
        message = f"about {traffic.expected_calls():,} calls are more than the limit of {MAX_CALLS:,}; end it sooner"
        raise document.error(("traffic", "duration" if section.duration else "flows"), message)
    return traffic


def named_nodes(document: Document, where: Location, names: list[str], topology: Topology) -> list[Name]:
    try:
        return sorted({node for name in names for node in topology.members(name)})
    except ValueError as error:
        raise document.error(where, str(error)) from None


def offered_load(topology: Topology, flows: list[Flow] | tuple[Flow, ...]) -> float:
    """Offered bandwidth times fewest hops, over the capacity of all links in both directions."""
    offered = sum(flow.erlangs * sum(flow.bandwidth) / 2 * _mean_hops(topology, flow) for flow in flows)
    return offered / sum(config.capacity for _, config in topology.directions())


def _flow(document: Document, where: Location, entry: FlowEntry, topology: Topology) -> Flow:
    hot_spots = [
        _hot_spot(document, (*where, "hot_spots", index), pair, topology)
        for index, pair in enumerate(entry.hot_spots or ())
    ]
    if hot_spots:
        sources = destinations = sorted({node for pair in hot_spots for node in pair})
    else:
        sources, destinations = _ends(document, where, entry, topology)
    bounds = (entry.max_delay, entry.max_jitter, entry.max_cost)
    return Flow(
        sources,
        destinations,
        entry.rate or 1.0,
        entry.holding,
        entry.bandwidth,
        bounds,
        entry.start,
        entry.stop,
        hot_spots,
        entry.turn or MAX_DURATION,
    )


def _ends(document: Document, where: Location, entry: FlowEntry, topology: Topology) -> tuple[list[Name], list[Name]]:
    excluded = set(named_nodes(document, (*where, "except"), entry.excluded or [], topology))
    sources, destinations = (
        [node for node in named_nodes(document, (*where, key), names, topology) if node not in excluded]
        for key, names in (("from", entry.sources), ("to", entry.destinations))
    )
    if not sources or not destinations:
        raise document.error((*where, "except"), f"it leaves no node in `{'to' if sources else 'from'}`; name fewer")
    if len(sources) == 1 and sources == destinations:
        raise document.error((*where, "to"), f"{sources[0]} would only call itself; name another node")
    return sources, destinations


def _hot_spot(document: Document, where: Location, pair: tuple[str, str], topology: Topology) -> tuple[Name, Name]:
    try:
        one, other = map(topology.node, pair)
    except ValueError as error:
        raise document.error(where, str(error)) from None
    if one == other:
        raise document.error(where, f"{one} would only call itself; name another node")
    return one, other


def _scale(document: Document, topology: Topology, flows: list[Flow], load: float) -> float:
    present = offered_load(topology, flows)
    if not present:
        message = "the flows load nothing, so they cannot be scaled; give them a holding time and connected ends"
        raise document.error(("traffic", "load"), message)
    return load / present


def _mean_hops(topology: Topology, flow: Flow) -> float:
    """A pair with no path loads nothing."""
    if flow.hot_spots:
        joined = [pair for pair in flow.hot_spots if nx.has_path(topology.graph, *pair)]
        return sum(len(nx.bidirectional_shortest_path(topology.graph, *pair)) - 1 for pair in joined) / len(
            flow.hot_spots
        )
    pairs = hops = 0
    for source in flow.sources[:: 1 + (len(flow.sources) * len(topology.nodes) - 1) // MOST_PAIRS]:
        reached = nx.single_source_shortest_path_length(topology.graph, source)
        others = [destination for destination in flow.destinations if destination != source]
        pairs += len(others)
        hops += sum(reached.get(destination, 0) for destination in others)
    return hops / pairs if pairs else 0


def _uniform_flow(document: Document, topology: Topology, load: float | None) -> Flow:
    typical = median_low(config.capacity for _, config in topology.directions())
    flow = Flow(topology.nodes, topology.nodes, DEFAULT_RATE, SECOND, (max(1, typical // 100), max(1, typical // 10)))
    seconds = _scale(document, topology, [flow], load) if load else _default_erlangs(topology, flow) / DEFAULT_RATE
    return flow._replace(holding=min(max(1, round(seconds * SECOND)), MAX_DURATION))


def _default_erlangs(topology: Topology, flow: Flow) -> float:
    """A little under what the network holds: calls in progress vary by about the root of their number."""
    room = _calls_to_fill(topology, flow)
    return max(room - sqrt(room), 0.1)


def _calls_to_fill(topology: Topology, flow: Flow) -> int:
    """Packs calls onto the shortest paths with room. No one load suits both a tree and a mesh."""
    room: nx.DiGraph[Name] = nx.DiGraph()
    room.add_nodes_from(topology.nodes)
    size = sum(flow.bandwidth) // 2
    for tail, config in (direction for link in topology.links if link.up for direction in link.directions):
        if calls := config.capacity // size + room.get_edge_data(tail, config.neighbor, {}).get("calls", 0):
            room.add_edge(tail, config.neighbor, calls=calls)
    piece = {node: index for index, nodes in enumerate(nx.connected_components(topology.graph)) for node in nodes}
    random = Random(0)
    recent: deque[bool] = deque(maxlen=30)
    placed = 0
    for _ in range(MOST_CALLS // 10):
        source, destination = flow.pair(random)
        if piece[source] != piece[destination]:
            placed += 1
            continue
        try:
            path = nx.bidirectional_shortest_path(room, source, destination)
        except nx.NetworkXNoPath:
            path = []
        recent.append(not path)
        if sum(recent) >= FULL_AT * 30:
            break
        placed += bool(path)
        for edge in nx.utils.pairwise(path):
            room.edges[edge]["calls"] -= 1
            if not room.edges[edge]["calls"]:
                room.remove_edge(*edge)
    return max(placed, 1)
