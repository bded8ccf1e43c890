"""Hands a source's call events to whoever watches, and counts them."""

import asyncio
import logging
from bisect import bisect_left
from collections import Counter
from typing import TYPE_CHECKING

from agentd.daemon import inspection, records
from agentd.daemon.logs import log
from agentd.daemon.orders import Order
from agentd.model.calls import CallEvent, CallState, Cause, Change
from agentd.model.units import seconds

if TYPE_CHECKING:
    from agentd.daemon.agent import Agent

SETUP_BUCKETS = (0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1.0, 2.5, 10.0)

_STATE_AFTER = {
    Change.ESTABLISHED: CallState.ESTABLISHED,
    Change.REROUTED: CallState.ESTABLISHED,
    Change.REROUTING: CallState.REROUTING,
}

Watcher = asyncio.Queue[records.Event | None]
"""None ends it."""


class CallFeed:
    def __init__(self, agent: "Agent") -> None:
        self._agent = agent
        self.sequence = 0
        self.watchers: set[Watcher] = set()
        self.changes: Counter[Change] = Counter()
        self.bandwidth: Counter[Change] = Counter()
        self.causes: Counter[Cause | None] = Counter()
        self.setup_times = [0] * (len(SETUP_BUCKETS) + 1)
        self.setup_time_sum = 0.0

    def publish(self, event: CallEvent, order: Order) -> None:
        self.sequence += 1
        self._count(event)
        if log.isEnabledFor(logging.DEBUG):
            detail = event.cause or " ".join(event.path or ())
            log.debug("call %s to %s: %s %s", event.call.id, event.call.destination, event.change, detail)
        if self.watchers:
            record = self._record(event, order)
            for watcher in list(self.watchers):
                watcher.put_nowait(record)
                if watcher.qsize() > self._agent.limits.watch_backlog:
                    self._agent.refuse("watch_backlog", "to keep more events for a watcher")
                    self.cut_off(watcher)

    def close(self) -> None:
        for watcher in self.watchers:
            watcher.put_nowait(None)

    def cut_off(self, watcher: Watcher) -> None:
        self.watchers.discard(watcher)
        while not watcher.empty():
            watcher.get_nowait()
        watcher.put_nowait(None)

    def _count(self, event: CallEvent) -> None:
        self.changes[event.change] += 1
        self.bandwidth[event.change] += event.call.bandwidth
        if event.change is Change.BLOCKED:
            self.causes[event.cause] += 1
        elif event.change is Change.ESTABLISHED:
            self.setup_times[bisect_left(SETUP_BUCKETS, seconds(event.setup_time))] += 1
            self.setup_time_sum += seconds(event.setup_time)

    def _record(self, event: CallEvent, order: Order) -> records.Event:
        lease = inspection.lease(order, self._agent.now())
        return records.Event(
            event.change.value,
            self._agent.boot,
            self.sequence,
            inspection.call(event.call, _STATE_AFTER.get(event.change), event.path, event.spent, *lease),
            event.cause and event.cause.value,
            event.crankbacks,
            event.routed,
            seconds(event.setup_time),
            event.detail or None,
        )
