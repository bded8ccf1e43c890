"""What a Router counts, and what it remembers of recent failures."""

from collections import Counter, deque
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from agentd.model.calls import Call, Cause
from agentd.model.edges import EdgeId
from agentd.router.config import Limits

REMEMBERED_FAILURES = 200
REMEMBERED_EDGES = 100_000


class FailureKind(StrEnum):
    REFUSED = "refused"
    """This node's own link refused a route that this node had chosen."""
    CRANKBACK = "crankback"
    """A SETUP turned back here, or came back here to be routed again."""
    PREDICTED = "predicted"
    """The same, on a guess that it would fail further on."""
    BLOCKED = "blocked"
    DROPPED = "dropped"


class Failure(NamedTuple):
    time: int
    kind: FailureKind
    call: Call
    cause: Cause
    edge: EdgeId | None
    advertised: int | None = None
    free: int | None = None
    """Known only for this node's own links."""


@dataclass(slots=True)
class Tally:
    crankbacks: int = 0
    """Normal ones."""
    predicted_crankbacks: int = 0
    wasted_hops: int = 0
    wasted_bits: float = 0.0
    """Bandwidth times time, reserved for set-ups that came back."""
    blocked_at: Counter[EdgeId] = field(default_factory=Counter)

    def blame(self, edge: EdgeId) -> None:
        """Other nodes' links may come and go without end, so only so many are told apart."""
        if edge in self.blocked_at or len(self.blocked_at) < REMEMBERED_EDGES:
            self.blocked_at[edge] += 1


class Statistics:
    def __init__(self) -> None:
        self.tallies = (Tally(), Tally())
        """Indexed by `Call.counted`."""
        self.failures: deque[Failure] = deque(maxlen=REMEMBERED_FAILURES)
        self.topology_changes = 0
        self.adverts_written = 0
        self.overtakings = 0
        self.undecodable_summaries = 0
        self.refusals = dict.fromkeys(Limits._fields, 0)
        """By the name of the limit that was reached."""
        self.expired_leases = 0
