"""Drives one Router with real time and real streams. Everything here runs on one event loop."""

import asyncio
import time
from pathlib import Path

from agentd.config.agent_file import AgentConfig, read_agent_file
from agentd.config.errors import InputError
from agentd.daemon.adjacency import Adjacency
from agentd.daemon.call_feed import CallFeed
from agentd.daemon.guard import GuardedHost
from agentd.daemon.logs import Complaints, log
from agentd.daemon.send_queue import BATCH_BYTES
from agentd.daemon.transport import MAX_MESSAGE_BYTES
from agentd.model.messages import Flood, Leader
from agentd.model.units import seconds
from agentd.plugin.registry import PluginError
from agentd.router.counters import Sent
from agentd.router.links import Link
from agentd.router.router import Router
from agentd.router.timers import NEVER
from agentd.wire.encode import encode

MAX_ADVERT_BYTES = MAX_MESSAGE_BYTES - 8 * BATCH_BYTES
FAREWELL_TIME = 1.0


class Agent:
    def __init__(self, config: AgentConfig) -> None:
        self.config = config
        self.boot = time.time_ns() // 1000
        self._started = time.monotonic_ns()
        seed = self.boot if config.file.seed is None else config.file.seed
        self.plugins = GuardedHost(config.router.name, seed, config.registry, config.choices)
        self.router = Router(0, config.router, self.plugins, self.boot, seed)
        self.adjacencies: dict[Link, Adjacency] = {}
        self.sent = Sent()
        self.feed = CallFeed(self.boot)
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
        self.router.release_all(self.now())
        self.flush()
        self.feed.close()
        give_up = time.monotonic() + FAREWELL_TIME
        streams = [adjacency.stream for adjacency in self.adjacencies.values() if adjacency.stream]
        while not all(stream.flushed for stream in streams) and time.monotonic() < give_up:  # noqa: ASYNC110
            await asyncio.sleep(0.01)
        for adjacency in self.adjacencies.values():
            adjacency.stop("this agent is stopping")

    def reload(self, path: Path) -> None:
        """A file that cannot be applied whole changes nothing."""
        if self.stopping:
            return
        self.reloads += 1
        try:
            config = read_agent_file(path)
            for key in ("listen", "metrics", "seed"):
                if getattr(config.file, key) != getattr(self.config.file, key):
                    raise ValueError(f"a change of `{key}` needs a restart")
            if config.credentials != self.config.credentials:
                raise ValueError("a change of `tls`, or of its files, needs a restart")
            self.router.reconfigure(self.now(), config.router, config.registry, config.choices)
        except (InputError, PluginError, ValueError) as error:
            self.reload_error = "; ".join(str(error).splitlines())
            log.error("the old configuration stays: %s", self.reload_error)
            return
        self.config, self.reload_error = config, None
        self._match_adjacencies()
        self.flush()
        log.info("reloaded %s", path)

    def flush(self) -> None:
        """Call this after each input to the Router."""
        outbox = self.router.outbox
        for links, flood in outbox.floods:
            self._flood(links, flood)
        outbox.floods.clear()
        for link, signal, counted in outbox.signals:
            adjacency = self.adjacencies.get(link)
            if adjacency and (stream := adjacency.stream):
                stream.queue.add_signal(encode(signal), counted)
                if stream.queue.overflowing:
                    stream.end("the neighbour does not read what is sent to it")
        outbox.signals.clear()
        for event in outbox.events:
            self.feed.publish(event)
        outbox.events.clear()
        for subject, warning in outbox.warnings:
            self.complaints.warn(subject, warning)
        outbox.warnings.clear()
        if self.router.timers.deadline < self._alarm_at and not self.stopping:
            self._set_alarm(self.router.timers.deadline)

    def _flood(self, links: list[Link], flood: Flood | Leader) -> None:
        data = encode(flood)
        key = flood.advert.key if isinstance(flood, Flood) else None
        if key is not None and len(data) > MAX_ADVERT_BYTES:
            message = f"the advert of {key.group or key.writer} is too large to send ({len(data):,} bytes)"
            self.complaints.warn("size", f"{message}; choose a more compact aggregation, or a group with fewer ports")
            return
        for link in links:
            adjacency = self.adjacencies.get(link)
            if adjacency and adjacency.stream:
                adjacency.stream.queue.add_flood(key, data)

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
