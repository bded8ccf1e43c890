"""Drives one Router with real time and real streams. Everything here runs on one event loop."""

import asyncio
import time
from collections import Counter
from operator import attrgetter
from pathlib import Path

from agentd.config.agent_file import AgentConfig, read_agent_file
from agentd.config.errors import InputError
from agentd.daemon.adjacency import Adjacency
from agentd.daemon.call_feed import CallFeed
from agentd.daemon.guard import GuardedHost
from agentd.daemon.intake import Intake
from agentd.daemon.logs import Complaints, log
from agentd.daemon.orders import Orders
from agentd.daemon.plane import Plane
from agentd.model.calls import CallEvent, Cause
from agentd.model.messages import Block, Flood, Leader, Release, Resend, Setup, Signal
from agentd.model.units import format_duration, seconds
from agentd.plugin.registry import PluginError
from agentd.router.counters import Sent
from agentd.router.links import Link
from agentd.router.router import Router
from agentd.router.timers import NEVER
from agentd.wire.encode import encode

ANSWERS_BYTES = 32 * 2**20
"""Room in a full send queue for what cannot be refused. A million RELEASEs take a third of it."""
TIME_LIMITS = ("setup_wait", "stuck_client", "remember")
NEEDING_RESTART = ("listen", "metrics", "seed", "ip", "limits.requests_per_connection", "limits.unread_requests")
FAREWELL_TIME = 1.0


class Agent:
    def __init__(self, config: AgentConfig) -> None:
        self.config, self.limits = config, config.file.limits
        self.boot = time.time_ns() // 1000
        self._started = time.monotonic_ns()
        seed = self.boot if config.file.seed is None else config.file.seed
        self.plugins = GuardedHost(config.router.name, seed, config.registry, config.choices)
        self.router = Router(0, config.router, self.plugins, self.boot, seed)
        self.adjacencies: dict[Link, Adjacency] = {}
        self.sent = Sent()
        self.orders, self.intake, self.feed = Orders(self), Intake(self), CallFeed(self)
        self.plane = Plane(self)
        self.clients = {"setup_streams": 0, "watchers": 0, "listings": 0, "scrapes": 0}
        self.refusals: Counter[str] = Counter()
        self.largest_message = 0
        self.complaints = Complaints()
        self.refused_streams = self.reloads = 0
        self.reload_error: str | None = None
        self.stopping = False
        self._alarm: asyncio.TimerHandle | None = None
        self._alarm_at = NEVER

    def now(self) -> int:
        return (time.monotonic_ns() - self._started) // 1000

    def start(self) -> None:
        self._match_adjacencies()
        self.flush()

    async def stop(self) -> None:
        """Releases this node's calls. Those in transit are rerouted by their sources when the streams end."""
        self.stopping = True
        if self._alarm is not None:
            self._alarm.cancel()
        self.intake.close()
        self.router.release_all(self.now())
        self.flush()
        self.feed.close()
        give_up = time.monotonic() + FAREWELL_TIME
        streams = [adjacency.stream for adjacency in self.adjacencies.values() if adjacency.stream]
        while not all(stream.flushed for stream in streams) and time.monotonic() < give_up:  # noqa: ASYNC110
            await asyncio.sleep(0.01)
        for adjacency in self.adjacencies.values():
            adjacency.stop("this agent is stopping")
        await self.plane.stop()

    def reload(self, path: Path) -> None:
        """A file that cannot be applied whole changes nothing."""
        if self.stopping:
            return
        self.reloads += 1
        try:
            config = read_agent_file(path)
            for key in NEEDING_RESTART:
                if attrgetter(key)(config.file) != attrgetter(key)(self.config.file):
                    raise ValueError(f"a change of `{key}` needs a restart")
            if config.credentials != self.config.credentials:
                raise ValueError("a change of `tls`, or of its files, needs a restart")
            if config.choices["dataplane"] != self.config.choices["dataplane"]:
                raise ValueError("a change of `plugins.dataplane` needs a restart")
            self.router.reconfigure(self.now(), config.router, config.registry, config.choices)
        except (InputError, PluginError, ValueError) as error:
            self.reload_error = "; ".join(str(error).splitlines())
            log.error("the old configuration stays: %s", self.reload_error)
            return
        more_fits = self.limits.message_bytes < min(self.largest_message, config.file.limits.message_bytes)
        self.config, self.limits, self.reload_error = config, config.file.limits, None
        self._match_adjacencies()
        for link in self.router.node.up_links if more_fits else ():  # exchange again, both ways
            self.router.receive(self.now(), link, Resend())
            self._signal(link, Resend(), False)
        self.flush()
        self.plane.rewire()  # last, so that the calls of a link that was removed have left it
        log.info("reloaded %s", path)

    def refuse(self, limit: str, what: str) -> str:
        """Counts, logs and returns that one of the daemon's `limits` was reached."""
        self.refusals[limit] += 1
        value = getattr(self.limits, limit)
        shown = format_duration(value) if limit in TIME_LIMITS else value
        message = f"{self.router.name} refuses {what}: it is at `limits.{limit}`, which is {shown}"
        self.complaints.warn(f"limits.{limit}", message)
        return message

    def fits(self, size: int) -> bool:
        """Whether a message of this size may be sent or taken."""
        self.largest_message = max(self.largest_message, size)
        return size <= self.limits.message_bytes

    def publish(self, event: CallEvent) -> None:
        self.feed.publish(event, self.orders.record(event))

    def flush(self) -> None:
        """Call this after each input to the Router."""
        outbox = self.router.outbox
        while outbox.floods or outbox.signals or outbox.steering:  # what is answered here makes more output
            if outbox.steering:
                hops, outbox.steering = outbox.steering, []
                for steering, wanted in hops:
                    self.plane.take(steering, wanted)
            for links, flood in outbox.floods:
                self._flood(links, flood)
            outbox.floods.clear()
            signals = outbox.signals.copy()
            outbox.signals.clear()
            for link, signal, counted in signals:
                self._signal(link, signal, counted)
        for event in outbox.events:
            self.publish(event)
        outbox.events.clear()
        for subject, warning in outbox.warnings:
            self.complaints.warn(subject, warning)
        outbox.warnings.clear()
        if self.router.timers.deadline < self._alarm_at and not self.stopping:
            self._set_alarm(self.router.timers.deadline)

    def _flood(self, links: list[Link], flood: Flood | Leader) -> None:
        data = encode(flood)
        key = flood.advert.key if isinstance(flood, Flood) else None
        if key is not None and not self.fits(len(data)):
            self.refuse("message_bytes", f"to send the advert of {key.group or key.writer} ({len(data):,} bytes)")
            return
        for link in links:
            adjacency = self.adjacencies.get(link)
            if adjacency and adjacency.stream:
                adjacency.stream.queue.add_flood(key, data)

    def _signal(self, link: Link, signal: Signal | Resend, counted: bool) -> None:
        adjacency = self.adjacencies.get(link)
        if adjacency is None or (stream := adjacency.stream) is None:
            return
        data, room = encode(signal), self.limits.send_queue_bytes - stream.queue.signal_bytes
        if type(signal) is Setup and not self.fits(len(data)):
            self._turn_back(link, signal, "message_bytes")
        elif type(signal) is Setup and room <= 0:
            self._turn_back(link, signal, "send_queue_bytes")
        elif room + ANSWERS_BYTES <= 0:
            stream.end("the neighbour does not read what is sent to it")
        else:
            stream.queue.add_signal(data, counted)

    def _turn_back(self, link: Link, setup: Setup, limit: str) -> None:
        """The Router hears what it would from a neighbour that was overloaded, and may try another way."""
        self.refuse(limit, f"to send a set-up to {link.neighbor}")
        leg = link.legs.get(setup.reference)
        if leg is not None and leg.step is not None:
            block = Block(Cause.OVERLOAD, leg.step, retries_left=setup.retries_left, crankbacks=setup.crankbacks)
            self.router.receive(self.now(), link, Release(setup.reference, block))

    def _set_alarm(self, deadline: int) -> None:
        if self._alarm is not None:
            self._alarm.cancel()
        self._alarm_at = deadline
        self._alarm = asyncio.get_running_loop().call_later(seconds(deadline - self.now()), self._ring)

    def _ring(self) -> None:
        self._alarm, self._alarm_at = None, NEVER
        try:
            self.router.tick(self.now())
        finally:
            self.flush()

    def _match_adjacencies(self) -> None:
        wanted = {self.router.links[link.neighbor, link.id]: link for link in self.config.file.links}
        for link in [link for link in self.adjacencies if link not in wanted]:
            self.adjacencies.pop(link).stop("it was removed from this agent's file")
        for link, settings in wanted.items():
            self.adjacencies.setdefault(link, Adjacency(self, link, settings)).configure(settings)
