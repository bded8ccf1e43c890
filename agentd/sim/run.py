"""Offers a lab's traffic to its simulated network."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Protocol

from agentd.model.calls import CallEvent, CallState, Cause
from agentd.model.names import Name
from agentd.network.call_log import CallLog
from agentd.network.lab import Lab
from agentd.network.result import Ledger, Reporter, Result
from agentd.network.traffic import Arrival, arrivals
from agentd.sim.invariants import Invariants, check_settled
from agentd.sim.network import Network
from agentd.sim.observer import Observer
from agentd.sim.oracle import is_feasible
from agentd.sim.predictions import PredictionJudge

REPORT_EVERY = 250
CHECK_EVERY = 10
"""Arrivals between two checks of the whole network, which cost as much as all its calls."""


class Recorder(Protocol):
    """Follows a run, for what the result does not hold."""

    def begin(self, network: Network) -> None:
        """The network has converged, and its `now` is the time of the first arrival."""

    def record(self, arrival: Arrival, event: CallEvent) -> None:
        """All that becomes of every call, those of the warm-up too."""


class _Bookkeeper(Observer):
    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger

    def reported(self, event: CallEvent) -> None:
        self._ledger.record(event)

    def lost(self, node: Name) -> None:
        self._ledger.lose_source(node)


@contextmanager
def _seldom_collecting() -> Iterator[None]:
    """A run makes hardly any cycles, and each full collection looks through every router."""
    thresholds = gc.get_threshold()
    gc.set_threshold(100_000, 20, 20)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


@_seldom_collecting()
def simulate(
    lab: Lab,
    oracle: bool = False,
    check: bool = False,
    log: CallLog | None = None,
    report: Reporter | None = None,
    recorder: Recorder | None = None,
) -> Result:
    ledger = Ledger(lab, log, recorder.record if recorder else None)
    judge = PredictionJudge()
    network = Network(lab, [_Bookkeeper(ledger), *([Invariants()] if check else []), *([judge] if oracle else [])])
    network.converge()
    start = network.now
    if recorder is not None:
        recorder.begin(network)
    for event in lab.events:
        network.at(start + event.at, partial(event.apply, network))
    feasible = unchecked = 0
    for arrival in arrivals(lab.traffic, lab.seed):
        call = arrival.call
        network.run_until(start + arrival.time)
        if arrival.number == 1:
            ledger.mark(network.now, network.totals())
        unchecked += 1
        if check and unchecked >= CHECK_EVERY and network.signalling_settled:
            check_settled(network)
            unchecked = 0
        feasible += oracle and call.counted and is_feasible(network, call)
        ledger.offer(arrival)
        if call.source in network.machines:
            network.place(call, arrival.holding)
        else:
            ledger.refuse(arrival, Cause.UNREACHABLE)
        if report is not None and arrival.number % REPORT_EVERY == 0:
            report(ledger.progress(arrival.time))
    ledger.mark(network.now, network.totals())
    _wind_down(network, ledger, last_event=start + max((event.at for event in lab.events), default=0))
    if check:
        check_settled(network)
    result = ledger.result(network.totals(), network.reserved(), feasible if oracle else None)
    return result | {"predictions": judge.result()} if oracle else result


def _wind_down(network: Network, ledger: Ledger, last_event: int) -> None:
    """Calls need not run their course, which may be months of adverts, once nothing can happen to them."""

    def restless() -> bool:
        calls = (own for machine in network.machines.values() for own in machine.router.calls.values())
        return (
            network.now < last_event
            or not network.signalling_settled
            or any(own.state is not CallState.ESTABLISHED for own in calls)
        )

    network.run_while(lambda: ledger.open and restless())
    for arrival in list(ledger.open.values()):
        network.release(arrival.call)
    network.run_while(lambda: not network.signalling_settled)
