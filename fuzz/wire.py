"""Fuzzes the wire decoder, and routers at work that are fed what it accepts.

    python -m fuzz.wire -max_total_time=120

An input is a byte that picks a link, and a batch. The worst that may come of it is BadMessage. FUZZ_DECODER_ONLY=1
leaves the routers out, which is far faster. They keep state between inputs, so replay their faults with -seed=N.
"""

import os
from collections import Counter
from contextlib import suppress
from random import Random

from google.protobuf.message import DecodeError

from agentd.model.calls import Call
from agentd.model.messages import BadMessage, Flood, Leader, Message, Signal
from agentd.model.qos import bounds_of
from agentd.model.units import HOUR, MILLISECOND
from agentd.network.lab import Lab
from agentd.router.links import Link
from agentd.sim.invariants import Invariants
from agentd.sim.network import Network
from agentd.wire.decode import decode, parse_batch
from agentd.wire.encode import encode
from fuzz.engine import fuzz
from tests.wire.messages import NAMES, damage

LINKS = "A.a.1 A.a.2, A.b.1 A.b.2, A.a.1 A.b.1, A.a.2 A.b.2, A.a.1 B.1, A.b.2 B.2, B.1 B.2, B.2 C, A.b.1 C"
MIXES = [
    {"aggregation": "full_mesh", "crankback": "convolution"},
    {"aggregation": "merged_star", "path": "exact", "crankback": {"use": "decay", "look_ahead": True}},
    {"aggregation": "source_star", "path": "randomized", "proportioning": "vpm"},
    {"aggregation": {"use": "star", "weights": "modified_mppbca"}, "path": "jaffe", "crankback": "linear"},
    {"aggregation": {"use": "spanner", "weights": "cspa"}, "admission": "trunk_reservation", "proportioning": "vlm"},
    {"path": "priced", "admission": "priced", "trigger": "never"},
]
LIFE = 40
"""Inputs that one network takes before it is built afresh, since damage piles up."""


class Target(Invariants):
    def __init__(self, routers: bool = True) -> None:
        self._routers = routers
        self.fates: Counter[str] = Counter()
        links = [{"endpoints": ends.split()} for ends in LINKS.split(",")]
        topology = {"defaults": {"capacity": "10Mbps"}, "links": links}
        timers = {"settle": "10ms", "summary_interval": "20ms"}
        self._labs = [Lab({"topology": topology, "plugins": mix, "timers": timers}) for mix in MIXES]
        self._ends = [(link.neighbor, tail) for tail, link in self._labs[0].topology.directions()]
        self._recorded: list[bytes] | None = None
        self._steps = 0

    def __call__(self, data: bytes) -> None:
        try:
            messages = [decode(message) for message in parse_batch(data[1:]).messages]
        except BadMessage:
            self.fates["undecodable"] += 1
            return
        assert [decode(message) for message in parse_batch(b"".join(map(encode, messages))).messages] == messages
        for message in messages[: 3 * self._routers]:
            self._step()
            try:
                self.network.deliver(*self._ends[data[0] % len(self._ends)], message)
                self.fates["accepted"] += 1
            except BadMessage:
                self.fates["refused"] += 1

    def corpus(self) -> list[bytes]:
        """What the routers really say, with adverts made new again so that they are not dropped as old."""
        recorded = self._recorded = []
        for _ in range(LIFE * len(MIXES)):
            self._step()
            if self._steps % LIFE == 0:
                for receiver, sender in self._ends:
                    self._record(receiver, sender, Leader(sender))
                    for held in self.network.router(sender).database.held.values():
                        advert = held.advert._replace(version=held.advert.version._replace(boot=100))
                        self._record(receiver, sender, Flood(advert, HOUR))
        self._recorded = None
        return recorded

    def signalled(self, link: Link, signal: Signal) -> None:
        encode(signal)
        self._record(link.neighbor, link.id.tail, signal)

    def reported(self, event: object) -> None:
        """A neighbour can lie about a call's path, and nobody can tell."""

    def _record(self, receiver: str, sender: str, message: Message) -> None:
        if self._recorded is not None:
            self._recorded.append(bytes([self._ends.index((receiver, sender))]) + encode(message))

    def _step(self) -> None:
        """Places a call, and stops while it is still being set up."""
        life, age = divmod(self._steps, LIFE)
        self._steps += 1
        if not age:
            Network(self._labs[life % len(MIXES)], [self]).converge()
        random, network = Random(age), self.network
        self._run(random.choice([1, 15]) * MILLISECOND)
        bounds = bounds_of(random.choice([None, random.randint(2, 6) * MILLISECOND]))
        network.place(Call(str(age), *random.sample(NAMES, 2), random.randint(1, 5) * 10**6, bounds), 50 * MILLISECOND)

    def _run(self, duration: int) -> None:
        until = self.network.now + duration
        while self.network.now < until:
            with suppress(BadMessage):  # earlier damage may have made nonsense of an honest message
                self.network.run_until(until)


def damaged(data: bytes, random: Random) -> bytes:
    try:
        return data[:1] + damage(data[1:], random)
    except (DecodeError, IndexError, ValueError):  # too broken to be changed field by field
        return data


if __name__ == "__main__":
    target = Target(routers=not os.environ.get("FUZZ_DECODER_ONLY"))
    fuzz(target, target.corpus(), damaged)
