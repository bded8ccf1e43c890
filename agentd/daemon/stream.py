"""One open stream to a neighbour: a reader, a writer, and a watch on its silence."""

import asyncio
from collections.abc import Callable, Coroutine, Iterator
from typing import Any, Protocol

import grpc

from agentd.daemon.logs import log
from agentd.daemon.send_queue import SendQueue
from agentd.model.units import MILLISECOND, format_duration, seconds
from agentd.router.counters import Sent
from agentd.wire import peer_pb2 as pb

HELLOS_PER_DEAD_INTERVAL = 4
LEAST_DEAD = 100 * MILLISECOND
GRACE = 0.05


class Pipe(Protocol):
    """Either end of a gRPC stream of raw batches."""

    async def read(self) -> Any: ...

    async def write(self, message: bytes, /) -> None: ...


class Stream:
    def __init__(self, pipe: Pipe, sent: Sent, dead: int, peer_dead: int) -> None:
        self._pipe = pipe
        self._loop = asyncio.get_running_loop()
        self.queue = SendQueue(sent)
        self.floods_received = 0
        self._dead = dead
        self._peer_dead = peer_dead
        self._hello_owed = False
        self._last_heard = self._last_written = self._loop.time()
        self._writing = False
        self._ended: asyncio.Future[str] = self._loop.create_future()
        self._beat: asyncio.TimerHandle | None = None

    @property
    def flushed(self) -> bool:
        return self._ended.done() or not (self.queue or self._writing)

    def set_dead(self, dead: int) -> None:
        if dead != self._dead:
            self._dead, self._last_heard = dead, self._loop.time()
            self._owe_hello()

    def set_peer_dead(self, dead: int) -> None:
        if dead != self._peer_dead:
            self._peer_dead = dead
            self._owe_hello()

    def end(self, reason: str) -> None:
        if not self._ended.done():
            self._ended.set_result(reason)

    async def run(self, receive: Callable[[bytes], Iterator[None]]) -> str:
        """Returns why the stream ended. `receive` yields whenever other work should have a turn."""
        tasks = [asyncio.create_task(self._ending(job)) for job in (self._read(receive), self._write())]
        self._keep_time()
        try:
            return await self._ended
        finally:
            for task in tasks:
                task.cancel()
            if self._beat is not None:
                self._beat.cancel()

    async def _ending(self, job: Coroutine[Any, Any, None]) -> None:
        try:
            await job
        except (grpc.RpcError, grpc.aio.BaseError, asyncio.InvalidStateError):
            pass
        except Exception:
            log.exception("a bug in agentd ended a stream; please report it")
        finally:
            self.end("the stream was closed")

    async def _read(self, receive: Callable[[bytes], Iterator[None]]) -> None:
        while isinstance(data := await self._pipe.read(), bytes) and not self._ended.done():
            for _ in receive(data):
                self._last_heard = self._loop.time()  # the silence is ours, while we do not read
                await asyncio.sleep(0)
                if self._ended.done():
                    return
            self._last_heard = self._loop.time()
            await asyncio.sleep(0)  # what this batch caused goes out first, since it takes a while to start a read

    async def _write(self) -> None:
        """The only writer: gRPC loses messages that are written at the same time."""
        while True:
            await self.queue.ready.wait()
            self.queue.ready.clear()
            while self.queue or self._hello_owed:
                data = self.queue.take_batch()
                if self._hello_owed:
                    data += pb.Batch(hello=pb.Hello(dead=self._dead)).SerializeToString()
                self._hello_owed, self._writing = False, True
                await self._pipe.write(data)
                self._last_written, self._writing = self._loop.time(), False

    def _owe_hello(self) -> None:
        self._hello_owed = True
        self.queue.ready.set()
        self._keep_time()

    def _keep_time(self, verdict_at: float | None = None) -> None:
        """Apart from the writer, which hangs for as long as a frozen peer reads nothing."""
        if self._beat is not None:
            self._beat.cancel()
        if self._ended.done():
            return
        now = self._loop.time()
        interval = seconds(max(self._peer_dead, LEAST_DEAD)) / HELLOS_PER_DEAD_INTERVAL
        hello_at = self._last_written + interval
        if hello_at <= now:
            self._hello_owed = True
            self.queue.ready.set()
            hello_at = now + interval
        silent_at = self._last_heard + seconds(self._dead)
        if now < silent_at:
            self._beat = self._loop.call_at(min(hello_at, silent_at), self._keep_time)
        elif verdict_at is not None and now < verdict_at + GRACE:
            self.end(f"nothing was heard for {format_duration(self._dead)}")
        else:
            # We may be the ones who stalled. Only a short wait that ends on time shows that the
            # loop has had its chance to read whatever came in.
            self._beat = self._loop.call_at(now + GRACE, self._keep_time, now + GRACE)
