"""Versions of the adverts that a node writes, their refresh, and other copies under its name."""

from collections.abc import Callable, Mapping

from agentd.model.adverts import MAX_BOOT, Advert, AdvertKey, NodeState, Version
from agentd.model.messages import Flood
from agentd.model.units import SECOND, format_duration
from agentd.router.database import Database
from agentd.router.flooding import Flooding
from agentd.router.node import Node
from agentd.router.timers import Timer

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
        self._disputed: set[AdvertKey] = set()

    @property
    def pending(self) -> bool:
        return self._overtake.running

    def publish(self, now: int, bodies: Mapping[AdvertKey, NodeState | None]) -> None:
        """All under one version, which makes a summary's variants one generation."""
        self._version = Version(self._version.boot, self._version.counter + 1)
        self._node.statistics.adverts_written += len(bodies)
        for key, body in bodies.items():
            self.flooding.originate(now, Advert(key, self._version, body))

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
        if body is None and not self._writes(key):
            return False
        self._disputed.add(key)
        self._overtake.no_later_than(max(now, self._may_overtake_at))
        return True

    def _overtake_now(self, now: int) -> None:
        self._may_overtake_at = now + OVERTAKING_INTERVAL
        disputed, self._disputed = sorted(self._disputed), set()
        self.refresh(now)
        self.publish(now, {key: self._body(key) for key in disputed if not self._is_current(key)})

    def _body(self, key: AdvertKey) -> NodeState | None:
        held = self._database.held.get(key)
        return None if held is None else held.advert.body

    def _writes(self, key: AdvertKey) -> bool:
        return self._body(key) is not None

    def _is_current(self, key: AdvertKey) -> bool:
        return self._writes(key) and self._database.held[key].advert.version.boot == self._version.boot

    def _warn(self, what: str) -> None:
        self._node.statistics.overtakings += 1
        name = self._node.name
        cause = f"its clock went back, or, if this repeats, another agent is also named {name}"
        self._node.outbox.warnings.append(("name", f"{name} met an advert under its name {what}: {cause}"))
