"""How a lab's calls are spread in time, which says when and how closely to look at a run."""

from typing import NamedTuple

from agentd.network.lab import Lab
from agentd.network.traffic import arrivals


class Pace(NamedTuple):
    """Times count from the first arrival."""

    calls: int
    first_counted: int
    last: int
    mean_holding: int


def pace_of(lab: Lab) -> Pace:
    calls = first_counted = last = holding = 0
    for arrival in arrivals(lab.traffic, lab.seed):
        calls, last, holding = calls + 1, arrival.time, holding + arrival.holding
        if arrival.number == 1:
            first_counted = arrival.time
    return Pace(calls, first_counted, last, holding // max(calls, 1))
