"""One link's adjacency: dialling, whether a stream may open, and what comes over it."""

import asyncio
import logging
import time
from collections.abc import Iterator
from typing import TYPE_CHECKING

import grpc

from agentd.config.agent_file import AgentLink
from agentd.daemon.handshake import Declined, Refusal, check_versions, read_opening, refusal_in, write_opening
from agentd.daemon.identity import connection_trouble
from agentd.daemon.logs import log
from agentd.daemon.stream import Pipe, Stream
from agentd.daemon.transport import async_channel
from agentd.model.messages import BadMessage
from agentd.model.names import quoted
from agentd.model.units import MILLISECOND, seconds
from agentd.router.links import Link
from agentd.wire import peer_pb2 as pb
from agentd.wire.decode import decode, parse_batch

if TYPE_CHECKING:
    from agentd.daemon.agent import Agent

PEER_SERVICE = pb.DESCRIPTOR.services_by_name["Peer"].full_name
FIRST_PAUSE, LONGEST_PAUSE = 0.05, 1.0
LEAST_OPENING_TIME = 2.0
TURN = 5 * MILLISECOND
TURNED_OFF = "it is turned off in this agent's file"


class Adjacency:
    def __init__(self, agent: "Agent", link: Link, settings: AgentLink) -> None:
        self._agent = agent
        self.link = link
        self.settings = settings
        self.stream: Stream | None = None
        self.since = time.monotonic()
        self.reason = self._first_reason()
        self.falls = self.bad_messages = 0
        self._dialler: asyncio.Task[None] | None = None

    @property
    def state(self) -> str:
        return "up" if self.stream else "down" if self.settings.up else "disabled"

    def configure(self, settings: AgentLink) -> None:
        """Starts it too."""
        old, self.settings = self.settings, settings
        if not settings.up:
            self.stop(TURNED_OFF)
        elif settings.address != old.address and self.link.dials:
            self.stop("its address changed")
        if settings.up != old.up:
            self.since, self.reason = time.monotonic(), self._first_reason()
        if self.link.dials and settings.up and self._dialler is None:
            self._dialler = asyncio.create_task(self._keep_dialling())
        if self.stream:
            self.stream.set_dead(self._agent.config.file.timers.dead)

    def stop(self, reason: str) -> None:
        self.fall(reason)
        if self._dialler is not None:
            self._dialler.cancel()
            self._dialler = None

    def fall(self, reason: str) -> None:
        stream, self.stream = self.stream, None
        if stream is None:
            return
        stream.end(reason)
        self.falls += 1
        self.since, self.reason = time.monotonic(), reason
        self._log(f"is down: {reason}")
        self._agent.router.link_down(self._agent.now(), self.link)
        self._agent.flush()

    def check(self, opening: pb.Open) -> None:
        router = self._agent.router
        if (opening.node, opening.neighbor, opening.link_id) != (
            self.link.neighbor,
            router.name,
            self.link.id.label,
        ):
            raise Refusal(f"{quoted(opening.node)} answered in place of {self.link.neighbor}; check the link's address")
        if self._agent.stopping:
            raise Declined(f"{router.name} is stopping")
        if not self.settings.up:
            raise Declined(f"the link is turned off at {router.name}")
        check_versions(opening)
        if opening.flat != router.node.config.flat:
            raise Refusal(f"only one of {router.name} and {opening.node} has `flat: true`; set it alike on both")

    def opening(self) -> bytes:
        agent = self._agent
        opening = pb.Open(
            node=agent.router.name,
            neighbor=self.link.neighbor,
            link_id=self.link.id.label,
            boot=agent.boot,
            flat=agent.config.file.flat,
            dead=agent.config.file.timers.dead,
        )
        return write_opening(opening)

    async def carry(self, pipe: Pipe, opening: pb.Open) -> None:
        """The adjacency is up for as long as this runs, unless a newer stream takes its place."""
        agent = self._agent
        self.check(opening)
        if agent.adjacencies.get(self.link) is not self:
            raise Declined(f"the link was removed at {agent.router.name}")
        self.fall(f"{self.link.neighbor} opened a new stream")
        stream = self.stream = Stream(pipe, agent.sent, agent.config.file.timers.dead, opening.dead)
        self.since = time.monotonic()
        self._log("is up")
        reason = "the stream was closed"
        try:
            agent.router.link_up(agent.now(), self.link)
            agent.flush()
            reason = await stream.run(lambda data: self._receive(stream, data))
        finally:
            if self.stream is stream:
                self.fall(reason)

    def refused(self, refusal: Refusal) -> None:
        self._stays_down(str(refusal), logging.INFO if isinstance(refusal, Declined) else logging.WARNING)

    def _stays_down(self, reason: str, level: int = logging.INFO) -> None:
        """Logs a reason once, however many dials meet it."""
        if reason != self.reason and self.state == "down":
            self.reason = reason
            self._log(f"cannot come up: {reason}", level)

    def _first_reason(self) -> str:
        if not self.settings.up:
            return TURNED_OFF
        return f"waiting for {self.link.neighbor} to " + ("answer" if self.link.dials else "dial")

    async def _keep_dialling(self) -> None:
        pause = FIRST_PAUSE
        while True:
            started = time.monotonic()
            # A task of its own, since a stream that gRPC cancels looks just like our own cancellation.
            dial = asyncio.create_task(self._dial())
            try:
                await asyncio.wait([dial])
            finally:
                dial.cancel()
            if not dial.cancelled() and dial.exception():
                log.error("a bug in agentd ended a dial; please report it", exc_info=dial.exception())
            pause = FIRST_PAUSE if time.monotonic() - started > LONGEST_PAUSE else min(2 * pause, LONGEST_PAUSE)
            await asyncio.sleep(pause)

    async def _dial(self) -> None:
        address, credentials = self.settings.address, self._agent.config.credentials
        patience = max(LEAST_OPENING_TIME, seconds(self._agent.config.file.timers.dead))
        # A new channel each time: it has no back-off to sit out, and looks the name up afresh.
        async with async_channel(address, credentials, self.link.neighbor) as channel:
            call: grpc.aio.StreamStreamCall[bytes, bytes] = channel.stream_stream(f"/{PEER_SERVICE}/Adjoin")()
            try:
                await asyncio.wait_for(call.write(self.opening()), patience)
                await self.carry(call, await read_opening(call, patience))
            except Refusal as refusal:
                self.refused(refusal)
            except TimeoutError:
                self._stays_down(f"{address} does not answer")
            except (grpc.RpcError, asyncio.InvalidStateError):
                await self._dial_failed(await call.code(), await call.details())

    async def _dial_failed(self, code: grpc.StatusCode, details: str) -> None:
        address, credentials, neighbor = self.settings.address, self._agent.config.credentials, self.link.neighbor
        if refusal := refusal_in(code, details):
            self.refused(refusal)
        elif code is grpc.StatusCode.UNIMPLEMENTED:
            cure = "check the link's address, or upgrade this agent"
            self.refused(Refusal(f"the server at {address} does not offer {PEER_SERVICE}; {cure}"))
        elif "onnection refused" not in details and (
            why := await asyncio.to_thread(connection_trouble, address, credentials, neighbor)
        ):
            self.refused(Refusal(f"the agent at {address} {why}"))
        else:
            self._stays_down(f"no agent is listening at {address}")

    def _receive(self, stream: Stream, data: bytes) -> Iterator[None]:
        """A batch may hold seconds of work, during which hellos must still go out."""
        agent = self._agent
        try:
            batch = parse_batch(data)
        except BadMessage as bad:
            self._drop(bad)
            return
        if batch.HasField("hello"):
            stream.set_peer_dead(batch.hello.dead)
        turn_ends = agent.now() + TURN
        try:
            for message in batch.messages:
                if agent.now() > turn_ends:
                    agent.flush()
                    yield
                    turn_ends = agent.now() + TURN
                self._take(stream, message)
        finally:
            agent.flush()

    def _take(self, stream: Stream, message: pb.Message) -> None:
        agent, kind = self._agent, message.WhichOneof("kind")
        if kind is None and message.ByteSize():  # a kind that a later release has added
            return
        stream.floods_received += kind in ("flood", "leader")
        if kind == "flood" and not agent.fits(size := message.ByteSize()):
            subject = quoted(message.flood.group or message.flood.writer)
            agent.refuse("message_bytes", f"the advert of {subject} from {self.link.neighbor} ({size:,} bytes)")
            return
        try:
            agent.router.receive(agent.now(), self.link, decode(message))
        except BadMessage as bad:
            self._drop(bad)

    def _drop(self, bad: BadMessage) -> None:
        self.bad_messages += 1
        self._agent.complaints.warn(f"bad {self.link.id}", f"dropped a message from {self.link.neighbor}: {bad}")

    def _log(self, what: str, level: int = logging.INFO) -> None:
        fields = {"neighbor": self.link.neighbor, "link": self.link.id.label, "state": self.state}
        log.log(level, "the link %s %s", self.link.id, what, extra={"fields": fields})
