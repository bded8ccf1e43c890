"""When a node's own advert goes out, and what it says."""

from agentd.model.adverts import AdvertKey, NodeState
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


def next_due(node: Node, reading: Reading, just_sent: bool = False) -> int:
    """Asks the trigger, and holds its answer down. An advert just sent has met any demand for one now."""
    due = node.plugins.ask("trigger", answers.due, reading)
    if due is None or (just_sent and due <= reading.now):
        return NEVER
    hold_down: int = node.plugins.plugins["trigger"].options.hold_down
    return max(due, reading.last_sent + hold_down)


class Advertiser:
    def __init__(self, node: Node, writer: Writer) -> None:
        self._node = node
        self._writer = writer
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
        if self._topology.running:
            return  # that advert will carry the new value
        link.due = next_due(self._node, self._reading(now, link))
        if link.due <= now:
            self.send(now)
        elif link.due != NEVER:
            self._trigger.no_later_than(link.due)

    def send(self, now: int) -> None:
        node = self._node
        links = node.up_links
        self._topology.clear()
        for link in links:
            reading = self._reading(now, link)
            link.last_free, link.last_value = reading.free, node.plugins.ask("trigger", answers.value, reading)
        self._last_sent = now
        state = NodeState(
            node.config.priority,
            tuple([link.edge(link.last_value) for link in links]),
            tuple([link.far_leader for link in links]),
        )
        self._writer.publish(now, {AdvertKey(node.name): state})
        self._trigger.clear()
        for link in links:
            link.due = next_due(node, self._reading(now, link), just_sent=True)
            if link.due != NEVER:
                self._trigger.no_later_than(link.due)

    def _reading(self, now: int, link: Link) -> Reading:
        return Reading(
            now, link.capacity - link.reserved, link.capacity, link.last_free, link.last_value, self._last_sent
        )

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
