"""When a node's own advert goes out, and what it says."""

from agentd.model.adverts import AdvertKey, NodeState
from agentd.model.tuples import packed
from agentd.model.units import MILLISECOND, SECOND
from agentd.plugin import answers
from agentd.plugin.kinds import Reading
from agentd.router.links import Link
from agentd.router.node import Node
from agentd.router.timers import NEVER, Timer
from agentd.router.writer import Writer

FIRST_BACKOFF = 10 * MILLISECOND
LONGEST_BACKOFF = 500 * MILLISECOND
CALM = 2 * SECOND
"""After this long without a change of topology, the next goes out at once."""


def held_down(node: Node, due: int | None, last_sent: int) -> int:
    """When an advert that the trigger has asked for may go out."""
    if due is None:
        return NEVER
    hold_down: int = node.plugins.plugins["trigger"].options.hold_down
    return max(due, last_sent + hold_down)


class Advertiser:
    def __init__(self, node: Node, writer: Writer) -> None:
        self._node = node
        self._writer = writer
        self._key = AdvertKey(node.name)
        self._state = NodeState(0, (), ())
        self._links: list[Link] = []
        """As last sent. The node makes a new list whenever more than their load changes."""
        self._last_sent = 0
        self._last_reshaped = -CALM
        self._backoff = 0
        self._topology = Timer(node.timers, self._send_topology)
        self._trigger = Timer(node.timers, self._ask_again)

    @property
    def pending(self) -> bool:
        return self._topology.running

    def topology_changed(self, now: int) -> None:
        if now - self._last_reshaped >= CALM:
            self._backoff = 0
        self._topology.no_later_than(max(now, self._last_reshaped + self._backoff))

    def bandwidth_changed(self, now: int, link: Link) -> None:
        if self._topology.deadline != NEVER:
            return  # that advert will carry the new value
        capacity = link.capacity
        state = now, capacity - link.reserved, capacity, link.last_free, link.last_value, self._last_sent
        due = self._node.plugins.ask("trigger", answers.due, packed(Reading, state))
        if due is None:
            link.due = NEVER
            return
        link.due = held_down(self._node, due, self._last_sent)
        if link.due <= now:
            self.send(now)
        else:
            self._trigger.no_later_than(link.due)

    def send(self, now: int) -> None:
        node = self._node
        self._topology.clear()
        self._trigger.clear()
        edges = []
        for link in node.up_links:
            capacity = link.capacity
            free = capacity - link.reserved
            reading = packed(Reading, (now, free, capacity, link.last_free, link.last_value, self._last_sent))
            value, due = node.plugins.ask("trigger", answers.advertise, reading)
            link.last_free, link.last_value, link.due = free, value, NEVER
            edges.append(link.edge(value))
            if due is not None:
                link.due = held_down(node, due, now)
                self._trigger.no_later_than(link.due)
        self._last_sent = now
        if self._links is node.up_links and self._state.priority == node.config.priority:
            self._state = self._state.revalued(tuple(edges))
        else:
            self._links = node.up_links
            self._state = NodeState(node.config.priority, tuple(edges), tuple(link.far_leader for link in self._links))
        self._writer.publish(now, {self._key: self._state})

    def _send_topology(self, now: int) -> None:
        self._last_reshaped = now
        self._backoff = min(max(2 * self._backoff, FIRST_BACKOFF), LONGEST_BACKOFF)
        self.send(now)

    def _ask_again(self, now: int) -> None:
        for link in self._node.up_links:
            if link.due <= now:
                self.bandwidth_changed(now, link)
            else:
                self._trigger.no_later_than(link.due)
