"""A lab as the theory sees it: one flat network, and a steady load on each pair's candidate routes."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from agentd.maths.loss_network import Demand, Equilibrium, LossNetwork
from agentd.model.names import Name
from agentd.network.lab import Lab
from agentd.network.topology import Topology
from agentd.network.traffic import Flow
from agentd_plugins.proportioning.candidates import Finder, Found
from agentd_plugins.proportioning.dealer import Dealer

MOST_PAIRS = 10_000


class Stream(NamedTuple):
    """One flow's calls between one pair."""

    rate: float
    erlangs: float
    bandwidth: float


class OfferedPair(NamedTuple):
    source: Name
    destination: Name
    streams: Sequence[Stream]
    candidates: Sequence[Found]


class Offered:
    """Loads and capacities count calls of one equivalent size, Σd² / Σd (Nelakuditi §IV-B).

    Each source has the candidates that its plugin's options give it, unless `extra_hops` overrides them.
    """

    def __init__(self, lab: Lab, extra_hops: int | None = None) -> None:
        flows = lab.traffic.flows
        self.size = _equivalent_size(flows)
        self.rate = sum(flow.rate for flow in flows)
        view = Topology(link for link in lab.topology.links if link.up).view
        alike = len({end for flow in flows for end in flow.bandwidth}) == 1
        rooms = {edge.id: edge.capacity // self.size if alike else edge.capacity / self.size for edge in view.edges()}
        self.places = {link: place for place, link in enumerate(rooms)}
        self.capacities = list(rooms.values())
        self.pairs: list[OfferedPair] = []
        self.unreachable_rate = 0.0
        finders: dict[Name, Finder] = {}
        for (source, destination), streams in sorted(_streams(lab).items()):
            options = lab.selections[source].choices["proportioning"].options
            options = options if isinstance(options, Dealer.Options) else Dealer.Options()
            finder = finders[source] = finders.get(source) or Finder(view, source)
            extra = options.extra_hops if extra_hops is None else extra_hops
            if candidates := finder.routes(frozenset([destination]), extra, options.max_candidates):
                self.pairs.append(OfferedPair(source, destination, streams, candidates))
            else:
                self.unreachable_rate += sum(stream.rate for stream in streams)
        self.demands = [self._demand(pair) for pair in self.pairs]

    def network(self, tolerance: float) -> LossNetwork:
        return LossNetwork(self.capacities, self.demands, tolerance)

    def equal_shares(self) -> list[list[float]]:
        return [[1 / len(pair.candidates)] * len(pair.candidates) for pair in self.pairs]

    def blocking(self, state: Equilibrium) -> float:
        """Of calls. One of twice the equivalent size is blocked about twice as often, as if it were two."""
        blocked = sum(
            stream.rate * share * (1 - min(1, passes) ** (stream.bandwidth / self.size))
            for pair, shares, passing in zip(self.pairs, state.shares, state.passing, strict=True)
            for stream in pair.streams
            for share, passes in zip(shares, passing, strict=True)
        )
        return float(min(1, (blocked + self.unreachable_rate) / self.rate))

    def _demand(self, pair: OfferedPair) -> Demand:
        load = sum(stream.erlangs * stream.bandwidth for stream in pair.streams) / self.size
        # An Erlang of short calls is more calls than one of long calls, and it is calls that are counted.
        calls = sum(stream.rate * stream.bandwidth for stream in pair.streams) / self.size / self.rate
        routes = [[self.places[link] for link in found.route] for found in pair.candidates]
        # A probe loads nothing, but has a best route all the same.
        load = max(load, 1e-9)
        return Demand(load, routes, calls / load)


def _equivalent_size(flows: Sequence[Flow]) -> float:
    sizes = {end for flow in flows for end in flow.bandwidth}
    if len(sizes) == 1:
        return sizes.pop()
    loaded = any(flow.erlangs for flow in flows)
    total = squares = 0.0
    for flow in flows:
        weight = flow.erlangs if loaded else flow.rate
        total += weight * flow.mean_bandwidth
        squares += weight * flow.mean_square_bandwidth
    return squares / total


def _streams(lab: Lab) -> dict[tuple[Name, Name], list[Stream]]:
    streams: defaultdict[tuple[Name, Name], list[Stream]] = defaultdict(list)
    for flow in lab.traffic.flows:
        size = flow.mean_bandwidth
        for ends, share in _pair_shares(flow):
            streams[ends].append(Stream(flow.rate * share, flow.erlangs * share, size))
            if len(streams) > MOST_PAIRS:
                message = f"the optimum is limited to {MOST_PAIRS:,} pairs of nodes; give flows between fewer"
                raise lab.document.error(("traffic",), message)
    return streams


def _pair_shares(flow: Flow) -> Iterator[tuple[tuple[Name, Name], float]]:
    for block, share in flow.block_shares():
        each = share / block.pairs()
        yield from (((source, end), each) for source in block.sources for end in block.destinations if source != end)
