"""From an entry of `traffic.flows` to a Flow: names become nodes."""

from collections import defaultdict

from agentd.config.document import Document
from agentd.model.names import Name
from agentd.model.units import MAX_DURATION
from agentd.network.flow import Block, Flow, Range, mix_of
from agentd.network.sections.traffic import FlowEntry, Holding
from agentd.network.topology import ANY, Topology
from agentd.plugin.options import Location


def named_nodes(document: Document, where: Location, names: list[str], topology: Topology) -> list[Name]:
    try:
        return sorted({node for name in names for node in topology.members(name)})
    except ValueError as error:
        raise document.error(where, str(error)) from None


def build_flow(document: Document, where: Location, entry: FlowEntry, topology: Topology, assumed: list[str]) -> Flow:
    hot_spots = [
        _hot_spot(document, (*where, "hot_spots", index), pair, topology)
        for index, pair in enumerate(entry.hot_spots or ())
    ]
    if hot_spots:
        sources = destinations = sorted({node for pair in hot_spots for node in pair})
    else:
        sources, destinations = _ends(document, where, entry, topology)
    bounds = (entry.max_delay, entry.max_jitter, entry.max_cost)
    turn = entry.turn or MAX_DURATION
    flow = Flow(sources, destinations, entry.rate or 1.0, 0, (0, 0), bounds, entry.start, entry.stop, hot_spots, turn)
    flow = with_sizes(with_holding(flow, entry.holding), entry.bandwidth)
    if hot_spots or ANY not in (*entry.sources, *entry.destinations):
        return flow
    flow = within_pieces(flow, topology, f"flows[{where[-1]}]", assumed)
    if not flow.sources:
        raise document.error(where, "no path joins any of the flow's pairs; name other nodes, or add links")
    return flow


def with_holding(flow: Flow, holding: Holding) -> Flow:
    return flow._replace(holding=holding.mean, distribution=holding.use, shape=holding.shape)


def with_sizes(flow: Flow, sizes: Range | dict[int, float]) -> Flow:
    if not isinstance(sizes, dict):
        return flow._replace(bandwidth=sizes)
    mix = mix_of(sizes.items())
    return flow._replace(bandwidth=(min(mix.items), max(mix.items)), sizes=mix)


def within_pieces(flow: Flow, topology: Topology, called: str, assumed: list[str]) -> Flow:
    """Leaves out the pairs that no path joins."""
    ends: defaultdict[int, tuple[list[Name], list[Name]]] = defaultdict(lambda: ([], []))
    for side, nodes in enumerate((flow.sources, flow.destinations)):
        for node in nodes:
            ends[topology.pieces[node]][side].append(node)
    if len(ends) == 1:
        return flow
    weights = [(block, block.pairs()) for block in (Block(*both) for both in ends.values())]
    pairs = Block(flow.sources, flow.destinations).pairs()
    left_out = pairs - sum(weight for _, weight in weights)
    assumed.append(f"{left_out:,} of the {pairs:,} pairs of {called} left out: no path joins them")
    return flow.between(weights)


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
