"""The link-state database: the newest advert under each key, until it expires."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass

from agentd.model.adverts import Advert, AdvertKey, NodeState
from agentd.model.edges import Edge, Vertex
from agentd.model.names import Name
from agentd.router.timers import Timer, Timers

Listener = Callable[[int, int, bool], None]
"""Takes the time, the level of the scope in which something changed, and whether the topology did."""


@dataclass(slots=True, eq=False)
class Held:
    advert: Advert
    expires: int
    level: int
    distance: int = 0


class Database:
    """A *part* is a group under one leader. Its key, with no port, also stands for all its variants."""

    def __init__(self, timers: Timers, top: int, listener: Listener) -> None:
        self._held: dict[AdvertKey, Held] = {}
        self.find = self._held.get
        """For the key of an advert that has just arrived, where there is nothing to catch up with."""
        self.catch_up: Callable[[], None] = lambda: None
        """Called before any other reading, for a driver that puts off renewals until then."""
        self.skim: Callable[[dict[Vertex, Sequence[Edge]]], bool | None] = lambda rows: None
        """Such a driver may instead put other nodes' links straight into a view. It says if any were news, or None."""
        self._summaries: dict[Name, dict[Name, dict[Name, Held]]] = {}
        """By group, leader and port, without withdrawals."""
        self.changed: set[AdvertKey] = set()
        """The nodes and parts whose adverts have changed since the views last emptied this."""
        self._top = top
        self._listener = listener
        self._sweep = Timer(timers, self._drop_expired)

    @property
    def held(self) -> Mapping[AdvertKey, Held]:
        self.catch_up()
        return self._held

    def report(self, key: AdvertKey) -> NodeState | None:
        """What a node or a part last said of itself."""
        held = self.newest(key) if key.group else self.held.get(key)
        return None if held is None else held.advert.body

    def newest(self, part: AdvertKey) -> Held | None:
        return max(self.variants(part), key=lambda held: (held.advert.version, held.advert.key), default=None)

    def variants(self, part: AdvertKey) -> Collection[Held]:
        self.catch_up()
        return self._summaries.get(part.group, {}).get(part.writer, {}).values()

    def parts(self, group: Name) -> list[AdvertKey]:
        return [AdvertKey(leader, group) for leader in self._summaries.get(group, ())]

    def store(self, now: int, held: Held) -> None:
        self._replace(now, held.advert.key, held.level, held)
        self._sweep.no_later_than(held.expires)

    def renew(self, now: int, held: Held, advert: Advert, expires: int) -> None:
        """A node's advert gives way to one with the same outline."""
        held.advert, held.expires = advert, expires
        if expires < self._sweep.deadline:
            self._sweep.set(expires)
        self.changed.add(advert.key)
        if held.level < self._top:  # nobody summarises the root
            self._listener(now, held.level, False)

    def remove(self, now: int, held: Held) -> None:
        self._replace(now, held.advert.key, held.level, None)

    def _replace(self, now: int, key: AdvertKey, level: int, held: Held | None) -> None:
        subject = AdvertKey(key.writer, key.group) if key.port else key
        before = self.report(subject)
        if held is None:
            del self._held[key]
        else:
            self._held[key] = held
        if key.group:
            self._index(key, held)
        after = self.report(subject)
        if before is not None or after is not None:
            reshaped = before is None or after is None or before.outline != after.outline
            self.changed.add(subject)
            self._listener(now, level, reshaped)

    def _index(self, key: AdvertKey, held: Held | None) -> None:
        leaders = self._summaries.setdefault(key.group, {})
        ports = leaders.setdefault(key.writer, {})
        if held is not None and held.advert.body is not None:
            ports[key.port] = held
            return
        ports.pop(key.port, None)
        if not ports:
            del leaders[key.writer]
        if not leaders:
            del self._summaries[key.group]

    def _drop_expired(self, now: int) -> None:
        # Silently: a flooded purge would start a storm wherever lifetimes differ (RFC 7987).
        for held in list(self.held.values()):
            if held.expires <= now:
                self.remove(now, held)
            else:
                self._sweep.no_later_than(held.expires)
