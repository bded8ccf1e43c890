"""The readings from which a run's result is made, alike in the simulator and in a live lab."""

from dataclasses import dataclass, field

from agentd.model.edges import EdgeId
from agentd.model.units import SECOND
from agentd.router.router import Router


@dataclass(slots=True)
class Sent:
    """What a driver has put on the links. Only it knows the sizes, and what its queues merged."""

    advert_messages: int = 0
    advert_bytes: int = 0
    signalling_messages: list[int] = field(default_factory=lambda: [0, 0])
    signalling_bytes: list[int] = field(default_factory=lambda: [0, 0])
    """Both indexed by `Call.counted`."""


@dataclass(frozen=True)
class LinkCounters:
    tail: str
    head: str
    id: str
    reserved: int
    carried: float
    blocked: int


@dataclass(frozen=True)
class Counters:
    """Since one start of one router. Apart from adverts, bandwidth and computations, of counted calls only."""

    boot: int
    advert_messages: int
    advert_bytes: int
    signalling_messages: int
    signalling_bytes: int
    crankbacks: int
    predicted_crankbacks: int
    wasted_hops: int
    wasted_bits: float
    path_computations: int
    links: list[LinkCounters]


def read_counters(now: int, router: Router, boot: int, sent: Sent) -> Counters:
    tally = router.statistics.tallies[True]
    usage: dict[EdgeId, tuple[int, float]] = {edge: (0, 0.0) for edge in tally.blocked_at if not edge.kind}
    usage.update((link.id, (link.reserved, link.carried(now) / SECOND)) for link in router.links.values())
    return Counters(
        boot,
        sent.advert_messages,
        sent.advert_bytes,
        sent.signalling_messages[True],
        sent.signalling_bytes[True],
        tally.crankbacks,
        tally.predicted_crankbacks,
        tally.wasted_hops,
        tally.wasted_bits,
        router.node.plugins.path_computations,
        [LinkCounters(edge.tail, edge.head, edge.label, *used, tally.blocked_at[edge]) for edge, used in usage.items()],
    )
