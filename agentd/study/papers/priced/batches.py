"""One run, measured in consecutive batches. A warm-up costs as much as the calls after it, so it is paid once."""

from collections import Counter
from itertools import pairwise

from agentd.model.calls import CallEvent, Change
from agentd.model.messages import Setup, Signal
from agentd.model.names import Name
from agentd.model.units import seconds
from agentd.network.lab import Lab
from agentd.network.result import Totals
from agentd.network.traffic import arrivals
from agentd.router.links import Link
from agentd.sim.network import Network
from agentd.sim.observer import Observer
from agentd.study.papers.evidence import REFUSED, Observations, Values
from agentd.study.papers.priced.cases import LEFT_OUT
from agentd.wire.sizes import signal_size

BATCHES = 6
"""Each must last a mean holding time, or they would be too alike. A shorter run is one batch, and has no interval."""
FEWEST_OF_A_PAIR = 100


class _Tally(Observer):
    def __init__(self) -> None:
        self.sums: Totals = Counter()
        self.requested: Counter[tuple[Name, Name]] = Counter()
        self.blocked: Counter[tuple[Name, Name]] = Counter()

    def reported(self, event: CallEvent) -> None:
        call, blocked = event.call, event.change is Change.BLOCKED
        if call.counted and (blocked or event.change is Change.ESTABLISHED):
            self.requested[call.source, call.destination] += 1
            self.blocked[call.source, call.destination] += blocked
            self.sums.update(calls=1, blocked=blocked, bandwidth=call.bandwidth, refused=blocked * call.bandwidth)
            self.sums["setup_time"] += 0 if blocked else event.setup_time

    def signalled(self, link: Link, signal: Signal) -> None:
        if self.requested:  # the warm-up is over
            size = signal_size(signal)
            self.sums["signalled"] += size
            if isinstance(signal, Setup):
                if signal.feedback or signal.price:
                    self.sums["feedback"] += size - signal_size(signal._replace(feedback=False, price=0))
            elif signal.loads:
                self.sums["feedback"] += size - signal_size(signal._replace(loads=()))


def in_batches(lab: Lab) -> Observations:
    if lab.name == LEFT_OUT:
        return
    traffic, tally = lab.traffic, _Tally()
    calls = traffic.expected_calls() - traffic.warmup
    batches = BATCHES if calls >= BATCHES * sum(flow.erlangs for flow in traffic.flows) else 1
    firsts = {1 + batch * calls // batches for batch in range(batches)}
    network = Network(lab, [tally])
    network.converge()
    start, marks = network.now, []
    for arrival in arrivals(traffic, lab.seed):
        network.run_until(start + arrival.time)
        if arrival.number in firsts:
            marks.append(network.totals() + tally.sums)
        network.place(arrival.call, arrival.holding)
    network.run_while(lambda: tally.sums["calls"] < calls)
    for batch, (before, after) in enumerate(pairwise([*marks, network.totals() + tally.sums])):
        yield {"batch": str(batch)}, _values(after - before)
    if shares := [tally.blocked[pair] / count for pair, count in tally.requested.items() if count >= FEWEST_OF_A_PAIR]:
        yield {}, {"worst_pair": max(shares)}


def _values(sums: Totals) -> Values:
    """Bytes and crankbacks are for each call. `signalling_bytes` leave out `feedback_bytes`."""
    calls = sums["calls"]
    return {
        REFUSED: sums["refused"] / sums["bandwidth"],
        "blocking": sums["blocked"] / calls,
        "advert_bytes": sums["advert_bytes"] / calls,
        "feedback_bytes": sums["feedback"] / calls,
        "signalling_bytes": (sums["signalled"] - sums["feedback"]) / calls,
        "control_bytes": (sums["advert_bytes"] + sums["signalled"]) / calls,
        "crankbacks": sums["crankbacks"] / calls,
        "setup_time": seconds(sums["setup_time"]) / max(1, calls - sums["blocked"]),
    }
