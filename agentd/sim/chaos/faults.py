"""Draws faults, as the `events` of a lab file."""

from collections.abc import Callable, Iterable
from random import Random
from typing import Any

import networkx as nx

from agentd.model.names import Name
from agentd.model.units import MILLISECOND, SECOND, format_duration
from agentd.network.lab import Lab
from agentd.network.topology import LabLink
from agentd.plugin.kinds import ROUTING_KINDS
from agentd.sim.chaos.mixes import random_plugin

STORM = 6 * SECOND
"""Faults begin, and calls arrive, for this long."""
FOR_GOOD = 0.2
"""The share of cuts and crashes that are never mended."""


class Faults:
    def __init__(self, lab: Lab, random: Random) -> None:
        self._lab = lab
        self._topology = lab.topology
        self._random = random
        self._events: list[tuple[int, dict[str, Any]]] = []
        self.kinds: dict[str, Callable[[int], None]] = {
            "cut": self._cut,
            "flap": self._flap,
            "restart": self._restart,
            "clock": self._clock,
            "partition": self._partition,
            "split_group": self._split_group,
            "leader_loss": self._leader_loss,
            "freeze": self._freeze,
            "stall": self._stall,
            "swap": self._swap,
        }

    def draw(self) -> list[str]:
        """Each run has only some of the kinds, so that it can have several of one. Returns those that struck."""
        random = self._random
        struck = random.choices(random.sample(list(self.kinds), random.randint(1, 5)), k=random.randint(3, 8))
        at = 0
        for kind in struck:
            # Half come hard on the heels of the last, while the network is still reacting.
            at = (at + self._moment()) % STORM if random.random() < 0.5 else self._time(STORM)
            self.kinds[kind](at)
        return struck

    def events(self) -> list[dict[str, Any]]:
        return [{"at": format_duration(at), **event} for at, event in sorted(self._events, key=lambda one: one[0])]

    def _time(self, most: int) -> int:
        return self._random.randint(0, most // MILLISECOND) * MILLISECOND

    def _moment(self) -> int:
        return self._time(self._random.choice([10, 50, 400]) * MILLISECOND)

    def _while(self) -> int:
        """On the scale of a message, of an election, or of the dead interval, and often just either side of that."""
        timers = self._lab.file.timers
        near_dead = timers.dead + self._random.choice([-1, 0, 1]) * MILLISECOND
        spans = [self._moment(), self._time(8 * timers.settle), self._time(3 * timers.dead // 2), near_dead]
        return max(MILLISECOND, self._random.choice(spans))

    def _outage(self, at: int, sort: str, subjects: Iterable[Any], mend: bool = False, **coming_up: str) -> None:
        random = self._random
        silent = {"silent": True} if random.random() < 0.3 else {}
        mend, until = mend or random.random() >= FOR_GOOD, at + self._while()
        for subject in subjects:
            self._events.append((at, {f"{sort}_down": subject, **silent}))
            if mend:
                self._events.append((until, {f"{sort}_up": subject, **coming_up}))
                until += random.choice([0, self._moment()])

    def _cut(self, at: int) -> None:
        self._outage(at, "link", [_named(self._random.choice(self._topology.links))])

    def _flap(self, at: int) -> None:
        link = _named(self._random.choice(self._topology.links))
        for action in ("link_down", "link_up") * self._random.randint(2, 5):
            self._events.append((at, {action: link}))
            at += self._moment()

    def _restart(self, at: int) -> None:
        self._outage(at, "node", [self._random.choice(self._topology.nodes)])

    def _clock(self, at: int) -> None:
        node = self._random.choice([self._leader(), self._random.choice(self._topology.nodes)])
        self._outage(at, "node", [node], mend=True, clock=self._random.choice(["back", "stopped"]))

    def _partition(self, at: int) -> None:
        self._divide(at, list(self._topology.nodes))

    def _split_group(self, at: int) -> None:
        self._divide(at, self._group())

    def _divide(self, at: int, nodes: list[Name]) -> None:
        """Cuts every link among the nodes that joins a connected lump of them to the rest."""
        lump = list(nx.bfs_tree(self._topology.graph.subgraph(nodes), self._random.choice(nodes)))
        inside = set(lump[: self._random.randint(1, max(1, len(lump) - 1))])
        links = [link for link in self._topology.links if set(link.ends) <= set(nodes)]
        self._outage(at, "link", [_named(link) for link in links if len(inside.intersection(link.ends)) == 1])

    def _leader_loss(self, at: int) -> None:
        self._outage(at, "node", [self._leader()])

    def _freeze(self, at: int) -> None:
        """Several streams freeze one by one, and thaw in another order."""
        links = self._topology.links
        for link in self._random.sample(links, self._random.randint(1, min(5, len(links)))):
            self._events.append((at, {"link_freeze": _named(link), "for": format_duration(self._while())}))
            at += self._moment()

    def _stall(self, at: int) -> None:
        node = self._random.choice([self._leader(), self._random.choice(self._topology.nodes)])
        self._events.append((at, {"node_stall": node, "for": format_duration(self._while())}))

    def _swap(self, at: int) -> None:
        """Half are undone, so that a lab's own plugins are also swapped in while calls are up."""
        random = self._random
        kind = random.choice([*ROUTING_KINDS, "aggregation", "trigger"])
        nodes = random.choice([self._group(), [self._leader()], [random.choice(self._topology.nodes)]])
        self._events.append((at, {"plugins": {kind: random_plugin(random, self._lab.registry, kind)}, "nodes": nodes}))
        if random.random() < 0.5:
            own = dict(self._lab.selections[nodes[0]].written[kind])
            self._events.append((at + self._while(), {"plugins": {kind: own}, "nodes": nodes}))

    def _group(self) -> list[Name]:
        groups = [nodes for nodes in self._topology.groups.values() if len(nodes) > 1]
        return self._random.choice(groups or [list(self._topology.nodes)])

    def _leader(self) -> Name:
        return max(self._group(), key=lambda node: (self._lab.priorities[node], node))


def _named(link: LabLink) -> list[str]:
    return [*link.ends, link.forward.id]
