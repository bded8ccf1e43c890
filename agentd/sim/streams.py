"""The streams between simulated routers: when each opens, holds its messages back, and is found to be dead."""

from collections.abc import Callable, Mapping
from functools import partial
from itertools import count

from agentd.model.messages import Message
from agentd.model.names import Name
from agentd.model.qos import DELAY
from agentd.network.lab import Lab
from agentd.network.topology import LabLink
from agentd.router.config import LinkConfig
from agentd.router.links import Link
from agentd.sim.machines import Machine, Wire
from agentd.sim.schedule import Schedule


class Streams:
    """Liveness is the driver's business, and this is the simulator's: it stands in for hellos and redialling."""

    def __init__(
        self,
        lab: Lab,
        schedule: Schedule,
        machines: Mapping[Name, Machine],
        collect: Callable[[Machine], None],
        disturb: Callable[[], None],
    ) -> None:
        self.wires: dict[LabLink, list[Wire]] = {}
        """Of the streams that are open."""
        self.broken = {link for link in lab.topology.links if not link.up}
        self.unnoticed_failures = 0
        self._dead = lab.file.timers.dead
        self._schedule = schedule
        self._machines = machines
        self._collect = collect
        self._disturb = disturb
        self._ranks = count()
        self._frozen_until: dict[LabLink, int] = {}
        self._silent_since: dict[LabLink, int] = {}

    def open(self, link: LabLink) -> None:
        running = all(end in self._machines for end in link.ends)
        if link in self.wires or link in self.broken or not running or self._stuck(link):
            return
        now = self._schedule.now
        self._disturb()
        near, far = [self._end(tail, config) for tail, config in link.directions]
        wires = self.wires[link] = []
        for (machine, own), other in ((near, far), (far, near)):
            # After a silent failure, this end learns only now that its old stream is gone.
            machine.router.link_down(now, own)
            self._collect(machine)
            self._disturb()
            machine.wires[own] = Wire(*other, own.metrics[DELAY], next(self._ranks))
            wires.append(machine.wires[own])
        for machine, own in (near, far):
            self._disturb()
            machine.router.link_up(now, own)
            self._collect(machine)

    def close(self, link: LabLink, silent: bool) -> None:
        self._disturb()
        heard_last = self._silent_since.pop(link, self._schedule.now)
        wires = self.wires.pop(link, [])
        for wire in wires:
            wire.live, wire.held = False, None
        for wire in wires:
            self.unnoticed_failures += 1
            notice = partial(self._notice, wire.machine, wire.link, wire.machine.wires[wire.link])
            if silent:
                self._schedule.at(max(heard_last + self._dead, self._schedule.now), notice)
            else:
                notice()

    def freeze(self, link: LabLink, duration: int) -> None:
        until = self._schedule.now + duration
        self._frozen_until[link] = max(until, self._frozen_until.get(link, 0))
        self.unnoticed_failures += 1
        self.hold(link)
        self._schedule.at(until, partial(self._thaw, link))

    def hold(self, link: LabLink) -> None:
        """Call this when the link has frozen or an end has stalled. If that lasts for `dead`, the stream falls."""
        if link not in self.wires:
            return
        self._disturb()
        for wire in self.wires[link]:
            if wire.live and self._holds(link, wire):
                wire.live, wire.held = False, []
        since = self._silent_since.setdefault(link, self._schedule.now)
        self._schedule.at(since + self._dead, partial(self._time_out, link, since))

    def let_through(self, link: LabLink) -> None:
        """Delivers, in order, what no longer has to wait."""
        self._disturb()
        if not self._stuck(link):
            self._silent_since.pop(link, None)
        waiting: list[tuple[Wire, Message]] = []
        for wire in self.wires.get(link, ()):
            if wire.held is not None and not self._holds(link, wire):
                waiting += [(wire, message) for message in wire.held]
                wire.live, wire.held = True, None
        for wire, message in waiting:
            self._disturb()
            wire.machine.router.receive(self._schedule.now, wire.link, message)
            self._collect(wire.machine)

    def _thaw(self, link: LabLink) -> None:
        self.unnoticed_failures -= 1
        if self._frozen_until.get(link) == self._schedule.now:
            del self._frozen_until[link]
            self.let_through(link)
            self.open(link)

    def _time_out(self, link: LabLink, since: int) -> None:
        if self._silent_since.get(link) == since:
            self.close(link, silent=False)

    def _holds(self, link: LabLink, wire: Wire) -> bool:
        return link in self._frozen_until or wire.machine.backlog is not None

    def _stuck(self, link: LabLink) -> bool:
        ends = (self._machines[end] for end in link.ends if end in self._machines)
        return link in self._frozen_until or any(machine.backlog is not None for machine in ends)

    def _end(self, tail: Name, config: LinkConfig) -> tuple[Machine, Link]:
        machine = self._machines[tail]
        return machine, machine.router.links[config.key]

    def _notice(self, machine: Machine, link: Link, dead_wire: Wire) -> None:
        self.unnoticed_failures -= 1
        self._fall(machine, link, dead_wire)

    def _fall(self, machine: Machine, link: Link, dead_wire: Wire) -> None:
        if machine.backlog is not None:
            machine.backlog.append(partial(self._fall, machine, link, dead_wire))
        elif machine.running and machine.wires[link] is dead_wire:
            self._disturb()
            machine.router.link_down(self._schedule.now, link)
            self._collect(machine)
