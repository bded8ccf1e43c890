"""A driver's duty to its Routers, in virtual time: input in, output out, and timers when they are due."""

from collections.abc import Callable
from functools import partial
from heapq import heappop, heappush
from typing import TypeVarTuple

from agentd.model.calls import CallEvent
from agentd.model.messages import Resend, Signal
from agentd.model.names import Name
from agentd.router.links import Link
from agentd.router.router import Router
from agentd.sim.floods import Floods
from agentd.sim.machines import Machine
from agentd.sim.schedule import SIGNALS, TIMERS, Schedule
from agentd.wire.sizes import signal_size

Arguments = TypeVarTuple("Arguments")


class Driver:
    def __init__(self, shortcut: bool) -> None:
        self._schedule = Schedule()
        self.machines: dict[Name, Machine] = {}
        """Those that are running."""
        self._floods = Floods(self._schedule, self.machines, shortcut, self._collect)
        self.at = self._schedule.at
        self.signals_in_flight = 0
        self._reporters: list[Callable[[CallEvent], None]] = []
        self._listeners: list[Callable[[Link, Signal], None]] = []
        self._watchers: list[Callable[[Router], None]] = []

    @property
    def now(self) -> int:
        return self._schedule.now

    def run_until(self, time: int) -> None:
        schedule = self._schedule
        queue = schedule.queue
        while queue and queue[0][0] <= time:
            now, rank, _, wire, item = heappop(queue)
            schedule.now = now
            if wire is None:
                item()
                continue
            if rank == SIGNALS:
                self.signals_in_flight -= 1
            if wire.live:
                machine = wire.machine
                router = machine.router
                router.receive(now, wire.link, item)
                # An advert leads to adverts and timers only, and most copies to nothing.
                if rank == SIGNALS or router.outbox.floods or router.timers.deadline < machine.wakes_at:
                    self._collect(machine)
            elif wire.held is not None:
                wire.held.append(item)
        schedule.now = max(time, schedule.now)

    def run_while(self, condition: Callable[[], object]) -> None:
        while condition():
            self.run_until(self._schedule.queue[0][0])

    def _input(self, machine: Machine, method: Callable[[Router, int, *Arguments], None], *args: *Arguments) -> None:
        if machine.backlog is None:
            method(machine.router, self._schedule.now, *args)
            self._collect(machine)
        else:
            machine.backlog.append(lambda: self._input(machine, method, *args))

    def _wake(self, machine: Machine) -> None:
        machine.wakes_at = machine.later_wakes.pop()
        if machine.running and machine.backlog is None:
            self._tick(machine)

    def _tick(self, machine: Machine) -> None:
        router = machine.router
        terms = router.election.terms
        router.tick(self._schedule.now)
        if router.election.terms != terms:
            self._floods.disturb()
        self._collect(machine)

    def _collect(self, machine: Machine) -> None:
        router = machine.router
        outbox = router.outbox
        if outbox.floods:
            for links, flood in outbox.floods:
                self._floods.send(machine, links, flood)
            outbox.floods.clear()
        if outbox.signals:
            schedule, sent = self._schedule, machine.sent
            for link, signal, counted in outbox.signals:
                wire = machine.wires[link]
                schedule.order += 1
                heappush(schedule.queue, (schedule.now + wire.delay, SIGNALS, schedule.order, wire, signal))
                self.signals_in_flight += 1
                if not isinstance(signal, Resend):
                    sent.signalling_messages[counted] += 1
                    sent.signalling_bytes[counted] += signal_size(signal)
                    for listener in self._listeners:
                        listener(link, signal)
            outbox.signals.clear()
        if outbox.events:
            events, outbox.events = outbox.events, []
            for event in events:
                for report in self._reporters:
                    report(event)
        if outbox.warnings:
            outbox.warnings.clear()
        if router.timers.deadline < machine.wakes_at:
            machine.later_wakes.append(machine.wakes_at)
            machine.wakes_at = max(router.timers.deadline, self._schedule.now)
            self.at(machine.wakes_at, partial(self._wake, machine), TIMERS + machine.boot)
        for watcher in self._watchers:
            watcher(router)
