"""Routers joined by links that take their configured delay, in virtual time."""

from collections.abc import Mapping, Sequence
from functools import partial

from agentd.config.plugins import Selection
from agentd.model.adverts import AdvertKey
from agentd.model.calls import Call
from agentd.model.messages import Message
from agentd.model.names import DEFAULT_LINK_ID, MAX_NAME_PARTS, Name
from agentd.model.qos import DELAY
from agentd.model.units import MILLISECOND, MINUTE
from agentd.network.events import Clock
from agentd.network.lab import Lab
from agentd.network.result import Meter, Totals
from agentd.network.topology import LabLink
from agentd.plugin.host import Host
from agentd.router.config import RouterConfig
from agentd.router.counters import Counters, read_counters
from agentd.router.crossings import Decoded
from agentd.router.legs import Leg
from agentd.router.links import Link
from agentd.router.router import Router
from agentd.sim.driver import Driver
from agentd.sim.machines import Machine
from agentd.sim.observer import Observer
from agentd.sim.streams import Streams

_HeldVariant = tuple[Name, AdvertKey, int]
"""Who holds it, which it is, and how far it has come."""


class Network(Driver):
    def __init__(self, lab: Lab, observers: Sequence[Observer] = (), shortcut: bool = True) -> None:
        super().__init__(shortcut)
        self.lab = lab
        self._observers = observers
        for observer in observers:
            observer.network = self
        self._reporters = [one.reported for one in observers]
        self._listeners = [one.signalled for one in observers if type(one).signalled is not Observer.signalled]
        self._watchers = [one.handled for one in observers if type(one).handled is not Observer.handled]
        self._boots = 0
        self._selections = dict(lab.selections)
        self._boot_ids: dict[Name, int] = {}
        self._stalled_until: dict[Name, int] = {}
        self._streams = Streams(lab, self._schedule, self.machines, self._collect, self._floods.disturb)
        self._links_at: dict[Name, list[LabLink]] = {node: [] for node in lab.topology.nodes}
        self._decoded: Decoded = {}
        self._meter = Meter()
        for link in lab.topology.links:
            for end in link.ends:
                self._links_at[end].append(link)
        for node in lab.topology.nodes:
            self.start_node(node)

    @property
    def unnoticed_failures(self) -> int:
        """Freezes and stalls count while they last."""
        return self._streams.unnoticed_failures

    def router(self, node: Name) -> Router:
        return self.machines[node].router

    def leg_across(self, link: Link, reference: int) -> Leg | None:
        """The leg that has this reference at the far end of a link."""
        far = self.machines.get(link.neighbor)
        return None if far is None else far.router.links[link.id.tail, link.id.label].legs.get(reference)

    def converge(self) -> None:
        """Runs until the slowest link could have brought news, none did, and nobody has any to send."""
        slowest = max(config.metrics[DELAY] for _, config in self.lab.topology.directions())
        timers = self.lab.file.timers
        # News crosses the network a few times for each level, and each level waits for its leaders.
        give_up = self.now + timers.dead + 4 * MAX_NAME_PARTS * (timers.settle + len(self.machines) * slowest) + MINUTE
        before = None
        variants_before: set[_HeldVariant] = set()
        while self.now < give_up:
            routers = [machine.router for machine in self.machines.values()]
            changes = sum(router.statistics.topology_changes for router in routers)
            busy = self.unnoticed_failures or any(router.pending for router in routers)
            if changes == before and not busy:
                # A summary's further variants are news too, though they change no topology.
                if (variants := _variants_held(routers)) == variants_before:
                    return
                variants_before = variants
            before = None if busy else changes
            self.run_until(self.now + max(slowest, 5 * MILLISECOND))
        raise self.lab.document.error(
            ("timers",),
            "the network never settles, because adverts expire on their way; "
            "make `lifetime` exceed `refresh` by the longest delay across it, and 10ms more for each hop",
        )

    @property
    def signalling_settled(self) -> bool:
        return not self.signals_in_flight and not self.unnoticed_failures

    def place(self, call: Call, holding: int | None = None, lease: int | None = None) -> None:
        self._input(self.machines[call.source], Router.place, call, holding, lease)

    def release(self, call: Call) -> None:
        self._input(self.machines[call.source], Router.release, call.id)

    def totals(self) -> Totals:
        self._floods.count()
        self._meter.read({node: self._counters(machine) for node, machine in self.machines.items()})
        return self._meter.totals()

    def reserved(self) -> int:
        return sum(link.reserved for machine in self.machines.values() for link in machine.router.links.values())

    def carries(self, link: LabLink) -> bool:
        return link in self._streams.wires

    def set_links(self, links: Sequence[LabLink], up: bool, silent: bool = False) -> None:
        for link in links:
            if up:
                self._streams.broken.discard(link)
                self._streams.open(link)
            else:
                self._streams.broken.add(link)
                self._streams.close(link, silent)

    def freeze_links(self, links: Sequence[LabLink], duration: int) -> None:
        for link in links:
            self._streams.freeze(link, duration)

    def stall_node(self, node: Name, duration: int) -> None:
        if (machine := self.machines.get(node)) is None:
            return
        if machine.backlog is None:
            machine.backlog, self._stalled_until[node] = [], 0
        self._stalled_until[node] = max(self.now + duration, self._stalled_until[node])
        self._streams.unnoticed_failures += 1
        for link in self._links_at[node]:
            self._streams.hold(link)
        self.at(self.now + duration, partial(self._resume, node, machine))

    def start_node(self, node: Name, clock: Clock | None = None) -> None:
        if node in self.machines:
            return
        lab = self.lab
        self._boots += 1
        boot = self._boots if clock is None else self._boot_ids[node] // (2 if clock == "back" else 1)
        self._boot_ids[node] = boot
        plugins = Host(node, lab.seed, lab.registry, self._selections[node].choices)
        router = Router(self.now, lab.router_config(node), plugins, boot, lab.seed, self._decoded)
        self.machines[node] = Machine(router, self._boots)
        self._floods.join(self.machines[node])
        self._collect(self.machines[node])
        for link in self._links_at[node]:
            self._streams.open(link)

    def set_node(self, node: Name, up: bool, silent: bool = False) -> None:
        if up:
            self.start_node(node)
        else:
            self._stop_node(node, silent)

    def _stop_node(self, node: Name, silent: bool) -> None:
        if (machine := self.machines.pop(node, None)) is None:
            return
        machine.running = False
        self._floods.disturb()
        self._meter.read({node: self._counters(machine)})
        for observer in self._observers:
            observer.lost(node)
        for link in self._links_at[node]:
            self._streams.close(link, silent)

    def swap_plugins(self, selections: Mapping[Name, Selection]) -> None:
        self._selections.update(selections)
        for node in selections:
            if node in self.machines:
                self.reconfigure(node, self.router(node).node.config)

    def reconfigure(self, node: Name, config: RouterConfig) -> None:
        """Like SIGHUP to an agent. A restart goes back to the lab's own values."""
        self._input(self.machines[node], self._reconfigure, config, self._selections[node])

    def deliver(self, node: Name, sender: Name, message: Message) -> None:
        """Hands a node a message as if its neighbour had sent it."""
        machine = self.machines[node]
        self._input(machine, self._deliver, machine.router.links[sender, DEFAULT_LINK_ID], message)

    def _reconfigure(self, router: Router, now: int, config: RouterConfig, selection: Selection) -> None:
        self._floods.disturb()
        router.reconfigure(now, config, self.lab.registry, selection.choices)

    def _deliver(self, router: Router, now: int, link: Link, message: Message) -> None:
        self._floods.disturb()
        router.receive(now, link, message)

    def _resume(self, node: Name, machine: Machine) -> None:
        self._streams.unnoticed_failures -= 1
        if not machine.running or machine.backlog is None or self.now < self._stalled_until[node]:
            return
        backlog, machine.backlog = machine.backlog, None
        # As in an agent, input comes before timers.
        for link in self._links_at[node]:
            self._streams.let_through(link)
        for action in backlog:
            action()
        self._tick(machine)
        for link in self._links_at[node]:
            self._streams.open(link)

    def _counters(self, machine: Machine) -> Counters:
        return read_counters(self.now, machine.router, machine.boot, machine.sent)


def _variants_held(routers: Sequence[Router]) -> set[_HeldVariant]:
    return {
        (router.node.name, key, held.distance)
        for router in routers
        for key, held in router.database.held.items()
        if key.port
    }
