"""Flooding: each advert goes over every link inside its scope, once, with no acknowledgements."""

from collections.abc import Callable, Iterable

from agentd.model.adverts import Advert, AdvertKey
from agentd.model.messages import BadMessage, Flood, Resend
from agentd.model.tuples import packed
from agentd.model.units import MILLISECOND, SECOND
from agentd.router import variants
from agentd.router.database import Database, Held
from agentd.router.links import Link
from agentd.router.node import Node
from agentd.router.timers import Timer

HOP_AGE = 10 * MILLISECOND
"""Taken off a lifetime at every hop, so that a dead node's advert cannot circle for ever."""
RESEND_INTERVAL = SECOND
"""How often a node that has refused adverts looks whether it has room for them."""


class Flooding:
    def __init__(self, node: Node, database: Database, disputes: Callable[[int, Flood], bool]) -> None:
        self._node = node
        self._database = database
        self._disputes = disputes
        self._own = AdvertKey(node.name)
        self._floods = node.outbox.floods
        self._resend = Timer(node.timers, self._ask_for_refused)

    def receive(self, now: int, link: Link, flood: Flood) -> None:
        """Nearly every advert only renews a node's bandwidths. That case takes a short way, to the same end."""
        advert, lifetime, _ = flood
        key, version, body = advert
        held = self._database.find(key)
        if held is None or key.group or lifetime <= HOP_AGE or held.level < link.level:
            return self._receive_any(now, link, flood, held)
        _, old_version, old_body = held.advert
        if body is old_body and version == old_version:
            return None
        if version <= old_version or not body or not old_body or key == self._own:
            return self._receive_any(now, link, flood, held)
        if body.outline is not old_body.outline and body.outline != old_body.outline:
            return self._receive_any(now, link, flood, held)
        lifetime -= HOP_AGE
        self._database.renew(now, held, advert, now + lifetime)
        if onward := link.onward.get(held.level) or self._node.onward(held.level, link):
            self._floods.append((onward, packed(Flood, (advert, lifetime, 0))))
        return None

    def _receive_any(self, now: int, link: Link, flood: Flood, held: Held | None) -> None:
        advert = flood.advert
        level = self._node.levels.of_advert(advert.key) if held is None else held.level
        if level is None or level < link.level:
            raise BadMessage(f"the advert of {advert.key.group or advert.key.writer} is outside its scope")
        if held is not None and not advert.beats(held.advert):
            if held.advert.beats(advert):
                self._send_back(now, held, link)
                return
            if flood.distance >= held.distance:
                return
            new = Held(held.advert, held.expires, level, flood.distance)
        elif flood.lifetime <= HOP_AGE or (advert.key.writer == self._node.name and self._disputes(now, flood)):
            return
        elif held is None and self._full():
            self._node.refuse("adverts", f"the advert of {advert.key.group or advert.key.writer}")
            self._resend.no_later_than(now + RESEND_INTERVAL)
            return
        else:
            new = Held(advert, now + flood.lifetime - HOP_AGE, level, flood.distance)
        self._accept(now, new, link)
        if advert.key.group and (ahead := variants.overshadowing(self._database, advert)):
            self._send_back(now, ahead, link)

    def originate(self, now: int, advert: Advert) -> None:
        key, _, body = advert
        node, held = self._node, self._database.find(key)
        lifetime = node.config.lifetime
        if held and body and not key.group and (old := held.advert.body) and old.outline is body.outline:
            self._database.renew(now, held, advert, now + lifetime)
            if node.inner_links:
                self._floods.append((node.inner_links, packed(Flood, (advert, lifetime, 0))))
            return
        level = node.levels.of_advert(key)
        assert level is not None, "a node writes only for itself and its own groups"
        self._accept(now, Held(advert, now + lifetime, level), None)

    def exchange(self, now: int, link: Link) -> None:
        """The database exchange is just the queueing of every advert in scope."""
        for held in self._database.held.values():
            if held.level >= link.level:
                self._send(now, held, [link])

    def steer_again(self, now: int, links: list[Link]) -> None:
        """A change of leader at either end of a link changes which variants may cross it."""
        for held in self._database.held.values():
            if variants.is_steered(held.advert):
                self._send(now, held, links)

    def _full(self) -> bool:
        return len(self._database.held) >= self._node.config.limits.adverts

    def _ask_for_refused(self, now: int) -> None:
        """To remember which they were would take the very room that we lack, so we ask for all."""
        if self._full():
            self._resend.set(now + RESEND_INTERVAL)
        else:
            self._node.outbox.signals.extend((link, Resend(), False) for link in self._node.up_links)

    def _accept(self, now: int, new: Held, came_by: Link | None) -> None:
        displaced: Iterable[Held] | None = ()
        if new.advert.key.port and variants.is_steered(new.advert):
            displaced = variants.displaced_by(self._node, self._database, new)
        if displaced is None:
            return
        self._database.store(now, new)
        for held in displaced:
            self._database.remove(now, held)
        self._send(now, new, self._node.onward(new.level, came_by))

    def _send(self, now: int, held: Held, links: list[Link]) -> None:
        lifetime = held.expires - now
        if not links or lifetime <= 0:
            return
        if not variants.is_steered(held.advert):
            self._floods.append((links, Flood(held.advert, lifetime)))
            return
        for link in links:
            distance = variants.distance_over(self._node, held, link)
            if distance is not None:
                self._floods.append(([link], Flood(held.advert, lifetime, distance)))

    def _send_back(self, now: int, held: Held, link: Link) -> None:
        """Even into the group that it came from, whose writer may have restarted with its clock set back."""
        if held.expires > now:
            distance = variants.further(held, link) if variants.is_steered(held.advert) else 0
            self._floods.append(([link], Flood(held.advert, held.expires - now, distance)))
