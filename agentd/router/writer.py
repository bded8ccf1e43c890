"""Versions of the adverts that a node writes, their refresh, and other copies under its name."""

from collections.abc import Callable, Mapping

from agentd.model.adverts import MAX_BOOT, Advert, AdvertKey, NodeState, Version
from agentd.model.messages import Flood
from agentd.model.tuples import packed
from agentd.model.units import SECOND, format_duration
from agentd.router.database import Database
from agentd.router.flooding import Flooding
from agentd.router.node import Node
from agentd.router.timers import Timer

LINGER = 5
"""A deposed leader's summary stands in for this many times `settle`, and is then withdrawn."""
OVERTAKING_INTERVAL = SECOND
"""Two agents that share a name overtake each other for ever; this keeps that war slow."""


class Writer:
    def __init__(self, node: Node, database: Database, boot: int, rewrite: Callable[[int], None]) -> None:
        self._node = node
        self._database = database
        self._version = Version(boot, 0)
        self._rewrite = rewrite
        self.flooding = Flooding(node, database, self._disputes)
        self._refresh = Timer(node.timers, self.refresh)
        self._overtake = Timer(node.timers, self._overtake_now)
        self._may_overtake_at = 0
        self._disown = Timer(node.timers, self._withdraw_strays)
        self._written: set[AdvertKey] = set()

    @property
    def pending(self) -> bool:
        return self._overtake.running or self._disown.running

    def publish(self, now: int, bodies: Mapping[AdvertKey, NodeState | None]) -> None:
        """All under one version, which makes a summary's variants one generation."""
        boot, counter = self._version
        self._version = packed(Version, (boot, counter + 1))
        self._node.statistics.adverts_written += len(bodies)
        for key, body in bodies.items():
            if body is None:
                self._written.discard(key)
            else:
                self._written.add(key)
            self.flooding.originate(now, packed(Advert, (key, self._version, body)))

    def refresh(self, now: int) -> None:
        self._refresh.set(now + self._node.config.refresh)
        self._rewrite(now)

    def _disputes(self, now: int, flood: Flood) -> bool:
        """Sees an advert under our name that beats what we hold. Unless disputed, it is stored like any other."""
        key, version, body = flood.advert
        if version.boot == MAX_BOOT and version >= self._version:
            self._warn(f"that no version can overtake; it expires in {format_duration(flood.lifetime, 0)}")
            self._refresh.no_later_than(now + flood.lifetime + SECOND)
            return True
        if version >= self._version:
            self._version = Version(version.boot + 1, 0)
            self._warn("that is newer than its own, and overtakes it")
            self._overtake.no_later_than(max(now, self._may_overtake_at))
        if key in self._written:
            self._overtake.no_later_than(max(now, self._may_overtake_at))
            return True
        if body is not None:
            # A summary from our last life stands in, like a deposed leader's, until a new one is written.
            linger = (LINGER + self._node.levels.top) * self._node.config.settle
            self._disown.no_later_than(now + max(linger, OVERTAKING_INTERVAL))
        return False

    def _overtake_now(self, now: int) -> None:
        self._may_overtake_at = now + OVERTAKING_INTERVAL
        self.refresh(now)

    def _withdraw_strays(self, now: int) -> None:
        ours = (key for key, held in self._database.held.items() if key.writer == self._node.name and held.advert.body)
        self.publish(now, dict.fromkeys(key for key in ours if key not in self._written))

    def _warn(self, what: str) -> None:
        self._node.statistics.overtakings += 1
        name = self._node.name
        cause = f"its clock went back, or, if this repeats, another agent is also named {name}"
        self._node.outbox.warnings.append(("name", f"{name} met an advert under its name {what}: {cause}"))
