"""A simulated network to poke at by hand, with the invariants always on."""

from itertools import count

from agentd.model.calls import Call, Change
from agentd.model.messages import Release, Setup
from agentd.model.qos import bounds_of
from agentd.model.units import MILLISECOND, SECOND
from agentd.network.lab import Lab
from agentd.sim.invariants import Invariants, check_settled
from agentd.sim.network import Network
from agentd.sim.observer import Observer
from tests.support import MBPS


def links(text):
    """`A-B 5ms 10Mbps, B-C`: a delay and a capacity may follow the ends."""
    entries = []
    for item in text.split(","):
        ends, *values = item.split()
        named = {"capacity" if value.endswith("bps") else "delay": value for value in values}
        entries.append({"endpoints": ends.split("-"), **named})
    return entries


class Bench(Observer):
    def __init__(self, topology, seed=0, observers=(), shortcut=True, converge=True, **lab):
        topology = {"links": links(topology)} if isinstance(topology, str) else topology
        self.lab = Lab({"topology": topology, **lab}, seed=seed)
        self.events = []
        self.signals = []
        self._ids = count()
        Network(self.lab, [self, Invariants(), *observers], shortcut)
        if converge:
            self.network.converge()

    def reported(self, event):
        self.events.append(event)

    def signalled(self, link, signal):
        self.signals.append((link.id.tail, link.neighbor, signal))

    def router(self, node):
        return self.network.router(node)

    def start(self, source, destination, mbps=1, max_ms=None, bounds=(), holding=None, counted=False):
        bounds = bounds_of(round(max_ms * MILLISECOND)) if max_ms is not None else bounds
        call = Call(f"c{next(self._ids)}", source, destination, round(mbps * MBPS), bounds, counted)
        self.network.place(call, holding)
        return call

    def call(self, *args, **kwargs):
        """Places a call and returns its outcome. It stays up if it was established."""
        first = len(self.events)
        call = self.start(*args, **kwargs)
        self.network.run_while(lambda: not any(event.call is call for event in self.events[first:]))
        return next(event for event in self.events[first:] if event.call is call)

    def probe(self, *args, **kwargs):
        """A call that is released at once, so that the network stays idle."""
        self.signals.clear()
        outcome = self.call(*args, **kwargs)
        if outcome.change is Change.ESTABLISHED:
            self.network.release(outcome.call)
        self.network.run_while(lambda: not self.network.signalling_settled)
        return outcome

    def history(self, call):
        return [event.change.value for event in self.events if event.call is call]

    def setups(self):
        return [f"{tail}-{head}" for tail, head, signal in self.signals if isinstance(signal, Setup)]

    def blocks(self):
        return [signal.block for *_, signal in self.signals if isinstance(signal, Release) and signal.block]

    def wait(self, seconds):
        self.network.run_until(self.network.now + round(seconds * SECOND))

    def settle(self):
        self.network.converge()
        self.network.run_while(lambda: not self.network.signalling_settled)
        check_settled(self.network)

    def set_link(self, one, other, up, link_id=None, silent=False):
        self.network.set_links(self.lab.topology.between(one, other, link_id), up, silent)

    def assert_nothing_leaks(self):
        for machine in list(self.network.machines.values()):
            for own in list(machine.router.calls.values()):
                self.network.release(own.call)
        self.network.run_while(lambda: any(machine.router.calls for machine in self.network.machines.values()))
        self.settle()
        assert self.network.reserved() == 0
        assert not [leg for machine in self.network.machines.values() for leg in machine.router.legs()]

    def held(self, node):
        """The live adverts in a node's database, by key."""
        return {key: held.advert.body for key, held in self.router(node).database.held.items() if held.advert.body}

    def crossing(self, node, entry, exit_):
        """The edge across a group in a node's view."""
        router = self.router(node)
        view = router.views.for_routes(router.node.levels.top)
        return next(edge for edge in view.out(entry) if edge.id.kind and edge.id.head == exit_)
