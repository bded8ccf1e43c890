"""The course of a flood: when it reaches each router, and where each passes it on."""

from collections.abc import Callable
from functools import partial
from heapq import heappop, heappush

from agentd.model.adverts import Advert
from agentd.model.messages import Flood
from agentd.router.database import Held
from agentd.router.flooding import HOP_AGE
from agentd.router.links import Link
from agentd.router.timers import NEVER
from agentd.sim.machines import Machine, Wire
from agentd.sim.schedule import Schedule


class Stop:
    __slots__ = ("delay", "held", "lifetime", "onward")

    def __init__(self, delay: int, lifetime: int, held: Held, onward: list[Link]) -> None:
        self.delay = delay
        self.lifetime = lifetime
        """What is left of it here."""
        self.held = held
        self.onward = onward


class Course:
    """One writer's adverts under one key take the same course for as long as only their bandwidths change.

    Each of them is a *wave*. Only the latest can still be on its way.
    """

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
        self.duration = 0
        """Until its last copy has arrived."""
        self._patience = flood.lifetime
        """Until it may have expired somewhere."""
        self._cut_at = NEVER
        self._waves = self._bytes = self._size = 0
        """Of the waves not yet counted, and the size of the latest."""
        self.started = -1
        self.advert = flood.advert
        self.earlier: tuple[Advert, int] | None = None
        """The wave before, and when that started."""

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
                self.duration = delay
                return delay < self._patience
            lifetime = self._lifetime - hops * HOP_AGE
            if (held := self._renewed_at(machine, delay, lifetime)) is None:
                return False
            links = wire.link.onward.get(held.level) or machine.router.node.onward(held.level, wire.link)
            self.stops[machine] = Stop(delay, lifetime, held, links)
            self._patience = min(self._patience, lifetime)
            if machine.router.election.summarises(held.level):
                self._leaders.append((delay, wire.rank, partial(self._tell, machine, held.level, heard)))

    def takes(self, links: list[Link], flood: Flood) -> bool:
        """Whether this can be the next wave."""
        advert, lifetime, _ = flood
        return (
            self.duration <= self._schedule.now - self.started < self._patience
            and lifetime == self._lifetime
            and links == self._links
            and advert.version > self.advert.version
            and advert.body is not None
            and (advert.body.outline is self._outline or advert.body.outline == self._outline)
        )

    def start(self, advert: Advert, size: int) -> None:
        schedule = self._schedule
        if self.started >= 0:
            self.earlier = self.advert, self.started
        self.advert, self._size = advert, size
        self.started = now = schedule.now
        self._waves += 1
        self._bytes += size
        for delay, rank, tell in self._leaders:
            schedule.at(now + delay, tell, rank)

    @property
    def ends(self) -> int:
        return self.started + self.duration

    @property
    def under_way(self) -> bool:
        return self._schedule.now < self.ends

    def renew(self, now: int, machine: Machine, stop: Stop) -> None:
        """Gives a database the latest wave that has reached it."""
        advert, started = self.advert, self.started
        if started + stop.delay > now:
            if self.earlier is None:
                return
            advert, started = self.earlier
        if stop.held.advert is not advert:
            stop.held.advert, stop.held.expires = advert, started + stop.delay + stop.lifetime
            if started + stop.delay > machine.told_until:
                machine.router.database.changed.add(self.key)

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
            self._pass_on(self._writer, self._links, 0, self._lifetime)
            for machine, stop in self.stops.items():
                if self.started + stop.delay <= now:
                    self._pass_on(machine, stop.onward, stop.delay, stop.lifetime)
        self.count()
        for machine, stop in self.stops.items():
            self.renew(now, machine, stop)

    def _renewed_at(self, machine: Machine, delay: int, lifetime: int) -> Held | None:
        database, now = machine.router.database, self._schedule.now
        held = database.find(self.key)
        if held is None or not now + delay < held.expires <= now + delay + lifetime:
            return None
        _, version, body = held.advert
        if body is None or version >= self.advert.version or (self.key.group and len(database.variants(self.key)) > 1):
            return None
        return held if body.outline is self._outline or body.outline == self._outline else None

    def _tell(self, machine: Machine, level: int, heard: Callable[[Machine], None]) -> None:
        if self._schedule.now <= self._cut_at:
            machine.router.election.changed(self._schedule.now, level, reshaped=False)
            heard(machine)

    def _pass_on(self, machine: Machine, links: list[Link], delay: int, lifetime: int) -> None:
        self._count(machine, links, 1, self._size)
        flood = Flood(self.advert, lifetime)
        for link in links:
            wire = machine.wires[link]
            if self.started + delay + wire.delay > self._schedule.now:
                self._schedule.flood(self.started + delay, wire, flood)

    @staticmethod
    def _count(machine: Machine, links: list[Link], waves: int, size: int) -> None:
        machine.sent.advert_messages += waves * len(links)
        machine.sent.advert_bytes += size * len(links)
