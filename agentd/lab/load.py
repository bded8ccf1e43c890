"""Offers a lab's seeded calls and events to its running agents, in real time."""

import secrets
import threading
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress

from agentd.config.errors import AgentdError, warn
from agentd.lab.call_sources import CallSources
from agentd.lab.fleet import Fleet
from agentd.lab.interrupts import polled_interrupts
from agentd.lab.running import RunningLab
from agentd.lab.starvation import starvation
from agentd.lab.troubles import plugin_errors, troubles
from agentd.model.units import SECOND, format_duration, microseconds, seconds
from agentd.network.call_log import CallLog
from agentd.network.events import SIMULATED_ONLY, LiveEvent, PluginEvent
from agentd.network.lab import Lab
from agentd.network.result import Ledger, Meter, Reporter, Result, Totals
from agentd.network.traffic import arrivals

READING_INTERVAL = 1.0
"""An agent that is killed takes with it only what it counted since the last reading."""
REPORT_INTERVAL = 2 * SECOND
AFTERMATH = SECOND
"""How long calls are kept after the last event, for it to have its effect."""
PATIENCE = 10.0
POLL = 0.05
TOO_LATE = SECOND // 4


def live_events(lab: Lab) -> list[LiveEvent]:
    """A swap names only its own kinds, so that it does not undo a `lab apply` of others."""
    events: list[LiveEvent] = []
    in_order = sorted(enumerate(lab.file.events), key=lambda numbered: numbered[1].at)
    for (index, entry), event in zip(in_order, lab.events, strict=True):
        if isinstance(event, SIMULATED_ONLY):
            raise lab.document.error(("events", index), "only the simulator can do this; simulate it, or remove it")
        if isinstance(event, PluginEvent):
            named = {
                node: whole._replace(written={kind: whole.written[kind] for kind in entry.plugins or ()})
                for node, whole in event.selections.items()
            }
            event = event._replace(selections=named)
        events.append(event)
    return events


def offer_load(
    lab: Lab,
    running: RunningLab,
    log: CallLog | None,
    report: Reporter | None,
    forever: bool,
    started: Callable[[], None] | None = None,
) -> Result:
    """However it ends, it releases its own calls and no others. `forever` ends at Ctrl-C, with a result."""
    if not running.fails_silently and any(getattr(event, "silent", False) for event in lab.events):
        warn("between processes a failure is noticed at once: only containers and the simulator honour `silent`")
    with Fleet(running.state) as fleet, polled_interrupts() as interrupted:
        if down := sorted(fleet.keys() - running.pids().keys()):
            warn(f"calls from or to {', '.join(down)} will be blocked; `agentd lab node` starts an agent that is down")
        earlier_errors = plugin_errors(fleet)
        load = _Load(lab, running, fleet, log, report, forever, interrupted)
        try:
            with suppress(_Interrupted):
                load.offer(started)
        finally:
            load.end()
        if interrupted() and not forever and started is None:
            raise KeyboardInterrupt
        running.refresh()
        for trouble in troubles(running.state, fleet, earlier_errors):
            warn(trouble)
        return load.result()


class _Interrupted(Exception):
    """Ctrl-C, at a point where every call is in the ledger."""


class _Load:
    def __init__(
        self,
        lab: Lab,
        running: RunningLab,
        fleet: Fleet,
        log: CallLog | None,
        report: Reporter | None,
        forever: bool,
        interrupted: Callable[[], bool],
    ) -> None:
        self._lab = lab
        self._running = running
        self._fleet = fleet
        self._report = report
        self._forever = forever
        self._interrupted = interrupted
        self._prefix = f"{secrets.token_hex(2)}-"
        self._ledger = Ledger(lab, log)
        nodes = {node for flow in lab.traffic.flows for node in flow.sources}
        self._sources = CallSources(fleet, nodes, self._ledger, lab.file.timers.setup_timeout)
        self._events = deque(live_events(lab))
        # Docker takes a second to cut a link, and calls must go on arriving meanwhile.
        self._applier = ThreadPoolExecutor(1)
        self._applying: deque[Future[None]] = deque()
        self._last_event = 0
        self._meter = Meter()
        self._reading = threading.Lock()
        self._ended = threading.Event()
        self._start = time.monotonic()
        self._next_report = REPORT_INTERVAL
        self._late = 0
        self._arriving = True

    def offer(self, started: Callable[[], None] | None) -> None:
        traffic = self._lab.traffic._replace(calls=None, duration=None) if self._forever else self._lab.traffic
        self._wait_while(lambda: self._sources.unheard)
        if not self._sources.watched:
            raise AgentdError(f"no source of the lab {self._lab.name} answers; see `agentd lab status`")
        threading.Thread(target=self._keep_reading, daemon=True).start()
        if started is not None:
            started()
        self._start = time.monotonic()
        last_end = 0
        for arrival in arrivals(traffic, self._lab.seed, self._prefix):
            self._run_until(arrival.time)
            if arrival.number == 1:
                self._ledger.mark(self._now(), self._totals())
            self._late += self._now() - arrival.time > TOO_LATE
            self._sources.place(arrival)
            last_end = max(last_end, arrival.time + arrival.holding)
        self._stop_arriving()
        # Calls need not run their course once nothing more can happen to them.
        while self._events and self._events[0].at < last_end:
            self._run_until(self._events[0].at)
        while self._applying:
            self._sleep_until(self._now() + microseconds(POLL))
        if self._last_event:
            self._run_until(min(self._last_event + AFTERMATH, last_end))

    def end(self) -> None:
        try:
            self._stop_arriving()
            ledger, sources = self._ledger, self._sources
            patience = PATIENCE + seconds(self._lab.file.timers.setup_timeout)
            self._wait_while(lambda: ledger.undecided or not sources.rerouting.isdisjoint(ledger.open), patience)
            for arrival in list(ledger.open.values()):
                sources.release(arrival)
            self._wait_while(lambda: ledger.open, patience)
        finally:
            self._ended.set()
            self._applier.shutdown(cancel_futures=True)
            self._sources.close()

    def result(self) -> Result:
        # The first clean reading stands: another client's set-ups come and go, and look like a leak.
        give_up = time.monotonic() + PATIENCE / 2
        while (leaked := self._leaked()) and time.monotonic() < give_up:
            self._sources.attend(POLL)
        if self._late:
            warn(f"this machine fell behind, and offered {self._late} calls late; lower the rate, or raise hold_down")
        result = self._ledger.result(self._totals(), leaked)
        if starved := starvation(result):
            warn(starved + ". What counts as leaked may be releases that are still on their way" * bool(leaked))
        return result

    def _now(self) -> int:
        return microseconds(time.monotonic() - self._start)

    def _run_until(self, when: int) -> None:
        while self._events and self._events[0].at <= when:
            event = self._events.popleft()
            self._sleep_until(event.at)
            self._applying.append(self._applier.submit(self._apply, event))
        self._sleep_until(when)

    def _apply(self, event: LiveEvent) -> None:
        self._totals()
        try:
            event.apply(self._running)
        except AgentdError as error:
            if not self._forever:
                raise
            warn(f"the event at {format_duration(event.at)} was skipped: {error}")
        self._last_event = max(self._now(), 1)

    def _sleep_until(self, when: int) -> None:
        while True:
            self._sources.attend(min(POLL, seconds(when - self._now())))
            if self._interrupted():
                raise _Interrupted
            while self._applying and self._applying[0].done():
                self._applying.popleft().result()
            if self._now() >= self._next_report:
                self._running.latest_state()
                self._report_progress()
            if self._now() >= when:
                return

    def _report_progress(self) -> None:
        progress = self._ledger.progress(self._next_report)
        self._next_report += REPORT_INTERVAL
        if self._report is not None:
            self._report(progress._replace(expected=progress.offered) if self._forever else progress)

    def _wait_while(self, condition: Callable[[], object], patience: float = PATIENCE) -> None:
        give_up = time.monotonic() + patience
        while condition() and time.monotonic() < give_up:
            self._sources.attend(POLL)

    def _stop_arriving(self) -> None:
        if self._arriving:
            self._arriving = False
            self._ledger.mark(self._now(), self._totals())

    def _keep_reading(self) -> None:
        while not self._ended.wait(READING_INTERVAL):
            with suppress(ValueError):  # the channels have been closed
                self._totals()

    def _totals(self) -> Totals:
        with self._reading:
            self._meter.read(self._fleet.counters())
            return self._meter.totals()

    def _leaked(self) -> int:
        """What the agents hold, less what other clients' calls account for."""
        readings = self._fleet.counters()
        held = sum(link.reserved for counters in readings.values() for link in counters.links)
        for node in readings if held else ():
            with suppress(AgentdError):
                for call in self._fleet[node].calls():
                    if call.source == node and call.path and not call.id.startswith(self._prefix):
                        held -= call.bandwidth * (len(call.path) - 1)
        return max(held, 0)
