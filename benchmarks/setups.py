"""Set-ups over three links, one at a time and 256 at once, beside round trips through bare gRPC relays.

Both are timed by the client, so both cross four hops each way: the request's own, and the three links.
The two take turns, so that a machine whose speed drifts treats them alike.
"""

import asyncio
import time
from collections.abc import Awaitable, Callable
from statistics import median

import grpc
from google.protobuf.wrappers_pb2 import BytesValue

from agentd import api
from agentd.wire import control_pb2 as pb
from agentd.wire.control_pb2_grpc import ControlStub
from benchmarks import lines, relay_peer
from benchmarks.table import Row, print_table

IDLE_SAMPLES, PAUSE = 500, 0.005
IN_FLIGHT, ROUNDS, RAMP, MEASURED = 256, 5, 0.5, 2.0
HELD = pb.SetupRequest(destination="D", bandwidth=1000)
BRIEF = pb.SetupRequest(destination="D", bandwidth=1000, holding=0.1)
"""Under load each call is also released, so the rate is one that could be kept up."""
SLOWEST, LEAST_RATE = 1.5, 1.5


class Relay:
    """One message for each write."""

    def __init__(self, channel: grpc.aio.Channel) -> None:
        method = channel.stream_stream(relay_peer.METHOD, BytesValue.SerializeToString, BytesValue.FromString)
        self._stream, self._message = method(wait_for_ready=True), BytesValue(value=lines.RELAYED)

    async def once(self) -> None:
        await self.send(1)
        await self.receive()

    async def send(self, count: int) -> None:
        for _ in range(count):
            await self._stream.write(self._message)

    async def receive(self) -> int:
        assert await self._stream.read() == self._message
        return 1


class Streamed:
    def __init__(self, channel: grpc.aio.Channel) -> None:
        self._stream = ControlStub(channel).SetupMany()

    async def once(self) -> None:
        await self._stream.write(pb.SetupRequests(requests=[HELD]))
        await self.receive()

    async def send(self, count: int) -> None:
        await self._stream.write(pb.SetupRequests(requests=[BRIEF] * count))

    async def receive(self) -> int:
        batch = await self._stream.read()
        assert all(answer.outcome.established for answer in batch.answers), batch
        return len(batch.answers)


class Unary:
    def __init__(self, channel: grpc.aio.Channel) -> None:
        self._setup = ControlStub(channel).Setup
        self._answers: asyncio.Queue[asyncio.Future[pb.Outcome]] = asyncio.Queue()

    async def once(self) -> None:
        assert (await self._setup(HELD)).established

    async def send(self, count: int) -> None:
        for _ in range(count):
            self._answers.put_nowait(asyncio.ensure_future(self._setup(BRIEF)))

    async def receive(self) -> int:
        assert (await (await self._answers.get())).established
        return 1


Caller = Relay | Streamed | Unary


async def idle_time(caller: Caller) -> float:
    await asyncio.sleep(PAUSE)
    started = time.perf_counter()
    await caller.once()
    return time.perf_counter() - started


async def rate(caller: Caller) -> float:
    """Each answer makes room for a new request."""
    sent = answered = 0
    room = asyncio.Event()

    async def keep_receiving() -> None:
        nonlocal answered
        while True:
            answered += await caller.receive()
            room.set()

    async def keep_sending(duration: float) -> float:
        nonlocal sent
        started, before = time.perf_counter(), answered
        while time.perf_counter() < started + duration:
            room.clear()
            count, sent = answered + IN_FLIGHT - sent, answered + IN_FLIGHT
            if count:
                await caller.send(count)
            await room.wait()
        return (answered - before) / (time.perf_counter() - started)

    async with asyncio.TaskGroup() as tasks:
        receiver = tasks.create_task(keep_receiving())
        await keep_sending(RAMP)
        measured = await keep_sending(MEASURED)
        while answered < sent:
            room.clear()
            await room.wait()
        receiver.cancel()
    await asyncio.sleep(2 * BRIEF.holding)
    return measured


async def measure(agent: str, relay: str) -> list[list[float]]:
    """The median time and the median rate of the relays, of `SetupMany` and of `Setup`."""
    async with (
        grpc.aio.insecure_channel(agent, lines.NO_PROXY) as ours,
        grpc.aio.insecure_channel(relay, lines.NO_PROXY) as theirs,
    ):
        kinds = ((Relay, theirs), (Streamed, ours), (Unary, ours))

        async def in_turns(turns: int, one: Callable[[int], Awaitable[float]]) -> list[float]:
            samples = [[await one(kind) for kind in range(len(kinds))] for _ in range(turns)]
            return [median(column) for column in zip(*samples, strict=True)]

        callers = [kind(channel) for kind, channel in kinds]
        times = await in_turns(IDLE_SAMPLES, lambda kind: idle_time(callers[kind]))
        # A cancelled read ends its stream, so each round has a new one.
        rates = await in_turns(ROUNDS, lambda kind: rate(kinds[kind][0](kinds[kind][1])))
        return [times, rates]


def rows() -> list[Row]:
    with lines.lab_file(topology={"links": lines.LINE}) as lab, lines.relays() as chain:
        source = next(agent for agent in api.lab_up(lab)["agents"] if agent["node"] == "A")
        times, rates = asyncio.run(measure(source["address"], chain.address))
    (trip, streamed, unary), (trips, many, singly) = times, rates
    return [
        Row(
            "idle set-up time over 3 links, median",
            f"{streamed * 1000:.2f} ms ({unary * 1000:.2f} by unary `Setup`)",
            f"{trip * 1000:.2f} ms, bare gRPC relays",
            streamed / trip,
            f"at most {SLOWEST}",
            streamed / trip <= SLOWEST,
        ),
        Row(
            f"set-ups a second over 3 links, {IN_FLIGHT} in flight",
            f"{many:,.0f} ({singly:,.0f} by unary `Setup`)",
            f"{trips:,.0f} round trips, those relays",
            many / trips,
            f"at least {LEAST_RATE}",
            many / trips >= LEAST_RATE,
        ),
    ]


def main() -> None:
    print_table(rows())


if __name__ == "__main__":
    main()
