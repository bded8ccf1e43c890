"""The simulator's clock and what is on its links."""

from collections.abc import Callable
from heapq import heappush
from typing import Any

from agentd.model.adverts import Advert, AdvertKey
from agentd.model.messages import Flood, Leader, Message
from agentd.model.units import SECOND
from agentd.router.counters import Sent
from agentd.router.flooding import HOP_AGE
from agentd.router.links import Link
from agentd.router.router import Router
from agentd.router.timers import NEVER
from agentd.wire.sizes import flood_size

Entry = tuple[int, int, Any, Any]
"""The time, a number that keeps the order, and a wire with its message, or None with an action."""

WAVE_MEMORY = 2 * SECOND


class Machine:
    """One life of one node."""

    __slots__ = ("backlog", "boot", "later_wakes", "router", "running", "sent", "wakes_at", "wires")

    def __init__(self, router: Router, boot: int) -> None:
        self.router = router
        self.boot = boot
        self.sent = Sent()
        self.wires: dict[Link, Wire] = {}
        self.wakes_at = NEVER
        self.later_wakes: list[int] = []
        """Those that were queued before an earlier one was needed, the latest first."""
        self.running = True
        self.backlog: list[Callable[[], None]] | None = None
        """While it is stalled, what it will do on waking."""


class Wire:
    """One direction of one stream. What is on it when it breaks is lost."""

    __slots__ = ("delay", "held", "link", "live", "machine")

    def __init__(self, machine: Machine, link: Link, delay: int) -> None:
        self.machine = machine
        self.link = link
        """The receiver's."""
        self.delay = delay
        self.live = True
        self.held: list[Message] | None = None
        """While it is frozen or its receiver stalled, and so not live: what has arrived meanwhile."""


class _Wave:
    """The newest advert under one key, as it spreads."""

    __slots__ = ("advert", "earlier", "expires", "reaches", "size", "spared", "started")

    def __init__(self, now: int, sender: Machine, flood: Flood, before: "_Wave | None") -> None:
        self.advert: Advert = flood.advert
        self.size = flood_size(flood)
        self.earlier = (before.advert, before.size) if before else None
        """The version before, with its size, since that may still be on its way."""
        self.started = now
        self.expires = NEVER
        self.reaches = {sender: now}
        self.spared: list[Entry] = []

    def size_of_earlier(self, flood: Flood) -> int:
        return self.earlier[1] if self.earlier and self.earlier[0] is flood.advert else flood_size(flood)


class Schedule:
    """Most copies of an advert reach a router that has it already, and are dropped. Those get no entry.

    They are set aside, and put back if anything happens that could make one count: a newer version, or
    a fault. So a run is the same, message for message, as with `shortcut` off.
    """

    def __init__(self, shortcut: bool) -> None:
        self.queue: list[Entry] = []
        self.now = 0
        self.order = 0
        self.turn = 0
        """Entries at `now` with an order up to this have had their turn."""
        self._shortcut = shortcut
        self._waves: dict[AdvertKey, _Wave] = {}

    def at(self, time: int, action: Callable[[], None]) -> None:
        self.order += 1
        heappush(self.queue, (time, self.order, None, action))

    def send(self, wire: Wire, message: Message) -> None:
        self.order += 1
        heappush(self.queue, (self.now + wire.delay, self.order, wire, message))

    def flood(self, sender: Machine, links: list[Link], flood: Flood | Leader) -> None:
        if type(flood) is not Flood:
            self._send_to_all(sender, links, flood)
            return
        sent, now = sender.sent, self.now
        sent.advert_messages += len(links)
        wave = self._waves.get(flood.advert.key)
        if wave is None or wave.advert is not flood.advert:
            newest, wave = wave, self._new_wave(sender, flood, wave)
            if wave is None:
                sent.advert_bytes += len(links) * (newest.size_of_earlier(flood) if newest else flood_size(flood))
                self._send_to_all(sender, links, flood)
                return
        sent.advert_bytes += len(links) * wave.size
        if (expires := now + flood.lifetime - HOP_AGE) < wave.expires:
            wave.expires = expires
        wires, reaches, order = sender.wires, wave.reaches, self.order
        for link in links:
            wire = wires[link]
            order += 1
            time, receiver = now + wire.delay, wire.machine
            if receiver in reaches and reaches[receiver] <= time < wave.expires:
                wave.spared.append((time, order, wire, flood))
            else:
                heappush(self.queue, (time, order, wire, flood))
                if wire.live:
                    reaches[receiver] = time
        self.order = order

    def disturb(self) -> None:
        """Call this before a link or a node changes, or a message comes from outside."""
        for key in list(self._waves):
            self._end_wave(key)

    def stop_sparing(self) -> None:
        """Once a router has refused adverts, one that was sent a copy may still lack it."""
        self._shortcut = False
        self.disturb()

    def _send_to_all(self, sender: Machine, links: list[Link], message: Flood | Leader) -> None:
        for link in links:
            self.send(sender.wires[link], message)

    def _new_wave(self, sender: Machine, flood: Flood, wave: _Wave | None) -> _Wave | None:
        advert = flood.advert
        # A second copy of a variant counts if it has come a shorter way.
        if not self._shortcut or advert.key.port or (wave is not None and wave.advert.beats(advert)):
            return None
        if wave is not None:
            self._end_wave(advert.key)
        while self._waves and self._waves[oldest := next(iter(self._waves))].started < self.now - WAVE_MEMORY:
            self._end_wave(oldest)
        wave = self._waves[advert.key] = _Wave(self.now, sender, flood, wave)
        return wave

    def _end_wave(self, key: AdvertKey) -> None:
        now = self.now
        for entry in self._waves.pop(key).spared:
            if entry[0] >= now and entry[:2] > (now, self.turn):
                heappush(self.queue, entry)
