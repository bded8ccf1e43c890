"""The course of a flood: when it reaches each router, and where each passes it on."""

from collections.abc import Callable
from functools import partial
from heapq import heappop, heappush
from typing import NamedTuple

from agentd.model.adverts import Advert
from agentd.model.messages import Flood
from agentd.router.database import Held
from agentd.router.flooding import HOP_AGE
from agentd.router.links import Link
from agentd.router.timers import NEVER
from agentd.sim.schedule import Machine, Schedule, Wire


class Stop(NamedTuple):
    delay: int
    shift: int
    """How much later the advert expires here than at its writer."""
    held: Held
    onward: list[Link]


class Course:
    """One writer's adverts under one key take the same course for as long as only their bandwidths change.

    Each of them is a *wave*. Only the latest can still be on its way.
    """

    __slots__ = (
        "_bytes",
        "_cut_at",
        "_duration",
        "_leaders",
        "_lifetime",
        "_links",
        "_outline",
        "_patience",
        "_schedule",
        "_size",
        "_waves",
        "_writer",
        "advert",
        "earlier",
        "expires",
        "key",
        "number",
        "started",
        "stops",
    )

    def __init__(self, schedule: Schedule, writer: Machine, links: list[Link], flood: Flood) -> None:
        assert flood.advert.body is not None
        self._schedule = schedule
        self._writer = writer
        self._links = links
        self._lifetime = flood.lifetime
        self._outline = flood.advert.body.outline
        self.key = flood.advert.key
        self.stops: dict[Machine, Stop] = {}
        self._leaders: list[tuple[int, int, Callable[[], None]]] = []
        """Those who summarise what this advert says must hear of it on time."""
        self._duration = 0
        """Until its last copy has arrived."""
        self._patience = flood.lifetime
        """Until it may have expired somewhere."""
        self._cut_at = NEVER
        self._waves = self._bytes = self._size = 0
        """Of the waves not yet counted, and the size of the latest."""
        self.number = self.started = self.expires = 0
        self.advert = flood.advert
        self.earlier: tuple[Advert, int] | None = None
        """The wave before, and when that expires."""

    def chart(self, heard: Callable[[Machine], None]) -> bool:
        """A dry run of the first wave. False unless every router that it reaches would merely renew what it holds."""
        ahead: list[tuple[int, int, int, Wire]] = []
        machine, links, delay, hops = self._writer, self._links, 0, 0
        while True:
            for link in links:
                wire = machine.wires[link]
                if wire.held is not None or not delay + wire.delay:
                    return False
                heappush(ahead, (delay + wire.delay, wire.rank, hops + 1, wire))
            while ahead:
                delay, _, hops, wire = heappop(ahead)
                machine = wire.machine
                if wire.live and machine not in self.stops and machine is not self._writer:
                    break
            else:
                self._duration = delay
                return delay < self._patience
            shift = delay - hops * HOP_AGE
            if (held := self._renewed_at(machine, delay, shift)) is None:
                return False
            links = wire.link.onward.get(held.level) or machine.router.node.onward(held.level, wire.link)
            self.stops[machine] = Stop(delay, shift, held, links)
            self._patience = min(self._patience, self._lifetime - hops * HOP_AGE)
            if machine.router.election.summarises(held.level):
                self._leaders.append((delay, wire.rank, partial(self._tell, machine, held.level, heard)))

    def takes(self, links: list[Link], flood: Flood) -> bool:
        """Whether this can be the next wave."""
        advert, lifetime, _ = flood
        return (
            self._duration <= self._schedule.now - self.started < self._patience
            and lifetime == self._lifetime
            and links == self._links
            and advert.version > self.advert.version
            and advert.body is not None
            and (advert.body.outline is self._outline or advert.body.outline == self._outline)
        )

    def start(self, number: int, advert: Advert, size: int) -> None:
        schedule = self._schedule
        if self.number:
            self.earlier = self.advert, self.expires
        self.number, self.advert, self._size = number, advert, size
        self.started = now = schedule.now
        self.expires = now + self._lifetime
        self._waves += 1
        self._bytes += size
        for delay, rank, tell in self._leaders:
            schedule.at(now + delay, tell, rank)

    @property
    def ends(self) -> int:
        return self.started + self._duration

    @property
    def under_way(self) -> bool:
        return self._schedule.now < self.ends

    def count(self) -> None:
        """Adds the waves to what each router has sent. The latest must have arrived, or been cut."""
        if self._waves:
            self._count(self._writer, self._links, self._waves, self._bytes)
            for machine, stop in self.stops.items():
                self._count(machine, stop.onward, self._waves, self._bytes)
            self._waves = self._bytes = 0

    def cut(self) -> None:
        """Leaves databases, counts and wires just as if every wave had been sent copy by copy."""
        self._cut_at = now = self._schedule.now
        if self.under_way:
            self._waves -= 1
            self._bytes -= self._size
            self._pass_on(self._writer, self._links, 0, 0)
            for machine, (delay, shift, _, onward) in self.stops.items():
                if self.started + delay <= now:
                    self._pass_on(machine, onward, delay, shift)
        self.count()
        for machine, (delay, shift, held, _) in self.stops.items():
            wave = (self.advert, self.expires) if self.started + delay <= now else self.earlier
            if wave is not None and held.advert is not wave[0]:
                held.advert, held.expires = wave[0], wave[1] + shift
                machine.router.database.changed.add(self.key)

    def _renewed_at(self, machine: Machine, delay: int, shift: int) -> Held | None:
        database, now = machine.router.database, self._schedule.now
        held = database.find(self.key)
        if held is None or not now + delay < held.expires <= now + self._lifetime + shift:
            return None
        _, version, body = held.advert
        if body is None or version >= self.advert.version or (self.key.group and len(database.variants(self.key)) > 1):
            return None
        return held if body.outline is self._outline or body.outline == self._outline else None

    def _tell(self, machine: Machine, level: int, heard: Callable[[Machine], None]) -> None:
        if self._schedule.now <= self._cut_at:
            machine.router.election.changed(self._schedule.now, level, reshaped=False)
            heard(machine)

    def _pass_on(self, machine: Machine, links: list[Link], delay: int, shift: int) -> None:
        self._count(machine, links, 1, self._size)
        flood = Flood(self.advert, self._lifetime + shift - delay)
        for link in links:
            wire = machine.wires[link]
            if self.started + delay + wire.delay > self._schedule.now:
                self._schedule.flood(self.started + delay, wire, flood)

    @staticmethod
    def _count(machine: Machine, links: list[Link], waves: int, size: int) -> None:
        machine.sent.advert_messages += waves * len(links)
        machine.sent.advert_bytes += size * len(links)
