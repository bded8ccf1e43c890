"""A driver's duty to its Routers, in virtual time: input in, output out, and timers when they are due."""

from collections.abc import Callable
from functools import partial
from heapq import heappop
from typing import TypeVarTuple

from agentd.model.calls import CallEvent
from agentd.model.messages import Flood, Leader, Resend, Signal
from agentd.router.links import Link
from agentd.router.router import Router
from agentd.sim.schedule import Machine, Schedule
from agentd.wire.sizes import signal_size

Arguments = TypeVarTuple("Arguments")


class Driver:
    def __init__(self, shortcut: bool) -> None:
        self._schedule = Schedule(shortcut)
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
            schedule.now, schedule.turn, wire, item = heappop(queue)
            if wire is None:
                item()
                continue
            machine = wire.machine
            if type(item) is not Flood:
                self.signals_in_flight -= type(item) is not Leader
                if wire.live:
                    machine.router.receive(schedule.now, wire.link, item)
                    self._collect(machine)
                elif wire.held is not None:
                    wire.held.append(item)
            elif wire.live:
                # An advert leads to adverts and timers only, and there are dozens for each call.
                router = machine.router
                router.receive(schedule.now, wire.link, item)
                if floods := router.outbox.floods:
                    for links, flood in floods:
                        schedule.flood(machine, links, flood)
                    floods.clear()
                if router.timers.deadline < machine.wakes_at:
                    self._collect(machine)
            elif wire.held is not None:
                wire.held.append(item)
        schedule.now, schedule.turn = time, schedule.order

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
            machine.router.tick(self.now)
            self._collect(machine)

    def _collect(self, machine: Machine) -> None:
        router = machine.router
        outbox = router.outbox
        if outbox.floods:
            for links, flood in outbox.floods:
                self._schedule.flood(machine, links, flood)
            outbox.floods.clear()
        if outbox.signals:
            self._send_signals(machine)
        if outbox.events:
            events, outbox.events = outbox.events, []
            for event in events:
                for report in self._reporters:
                    report(event)
        if outbox.warnings:
            outbox.warnings.clear()
        if router.timers.deadline < machine.wakes_at:
            machine.later_wakes.append(machine.wakes_at)
            machine.wakes_at = max(router.timers.deadline, self.now)
            self.at(machine.wakes_at, partial(self._wake, machine))
        for watcher in self._watchers:
            watcher(router)

    def _send_signals(self, machine: Machine) -> None:
        signals, sent = machine.router.outbox.signals, machine.sent
        for link, signal, counted in signals:
            self._schedule.send(machine.wires[link], signal)
            if isinstance(signal, Resend):
                self._schedule.stop_sparing()
                continue
            sent.signalling_messages[counted] += 1
            sent.signalling_bytes[counted] += signal_size(signal)
            for listener in self._listeners:
                listener(link, signal)
        self.signals_in_flight += len(signals)
        signals.clear()
