"""The control service, which proto/agentd/wire/control.proto describes."""

import asyncio
import secrets
from collections.abc import AsyncIterator, Callable, Iterable
from typing import Any

import grpc
from google.protobuf.message import Message

from agentd.daemon import inspection, records
from agentd.daemon.agent import Agent
from agentd.daemon.call_feed import Watcher
from agentd.daemon.identity import Context, is_operator
from agentd.daemon.records import as_dict
from agentd.model.calls import Call, check_call_id
from agentd.model.names import check_name, quoted
from agentd.model.qos import bounds_of
from agentd.model.units import MAX_BANDWIDTH, MAX_DURATION, microseconds, seconds
from agentd.router.counters import read_counters
from agentd.wire import control_pb2 as pb


def _listing(message: type[Message], picture: Callable[[Agent], Iterable[object]]) -> Any:
    async def method(service: "ControlService", request: pb.Request, context: Context) -> AsyncIterator[Message]:
        await service.admit(context)
        for record in picture(service.agent):
            yield message(**as_dict(record))

    return method


class ControlService:
    def __init__(self, agent: Agent) -> None:
        self.agent = agent

    async def admit(self, context: Context) -> None:
        """Every method starts with this."""
        if self.agent.config.credentials and not is_operator(context):
            await context.abort(grpc.StatusCode.PERMISSION_DENIED, "only the operator's certificate may control it")

    async def Setup(self, request: pb.SetupRequest, context: Context) -> pb.Outcome:
        await self.admit(context)
        agent = self.agent
        if agent.stopping:
            await context.abort(grpc.StatusCode.UNAVAILABLE, "the agent is stopping")
        if request.id in agent.router.calls:
            await context.abort(grpc.StatusCode.ALREADY_EXISTS, f"a call with the id {request.id} exists already")
        try:
            call, holding = self._call(request), _duration(request, "holding")
            agent.router.place(agent.now(), call, holding)
        except ValueError as error:
            await context.abort(grpc.StatusCode.INVALID_ARGUMENT, str(error))
        outcome = agent.feed.waiting[call.id] = asyncio.get_running_loop().create_future()
        own = agent.router.calls.get(call.id)
        agent.flush()
        try:
            return pb.Outcome(**as_dict(inspection.outcome(await outcome)))
        except asyncio.CancelledError:
            # The client has gone and will never hear of the call, so nobody else would release it.
            if own is not None and agent.router.calls.get(call.id) is own:
                self._release(call.id)
            raise

    async def Release(self, request: pb.ReleaseRequest, context: Context) -> pb.ReleaseReply:
        await self.admit(context)
        router = self.agent.router
        if request.id not in router.calls:
            source = next((leg.call.source for leg in router.legs() if leg.call.id == request.id), None)
            cure = f"release it at its source, {source}" if source else "`agentd show calls` lists them"
            await context.abort(
                grpc.StatusCode.NOT_FOUND,
                f"{router.name} is the source of no call {quoted(request.id)}; {cure}",
            )
        self._release(request.id)
        return pb.ReleaseReply()

    async def Watch(self, request: pb.Request, context: Context) -> AsyncIterator[pb.Event]:
        await self.admit(context)
        agent, feed = self.agent, self.agent.feed
        if agent.stopping:
            await context.abort(grpc.StatusCode.UNAVAILABLE, "the agent is stopping")
        # Nothing is awaited between these lines, so no change can fall between snapshot and stream.
        watcher: Watcher = asyncio.Queue()
        feed.watchers.add(watcher)
        opening = [
            records.Event("snapshot", agent.boot, feed.sequence, call) for call in inspection.own_calls(agent.router)
        ]
        opening.append(records.Event("synced", agent.boot, feed.sequence))
        try:
            for first in opening:
                yield pb.Event(**as_dict(first))
            while (event := await watcher.get()) is not None:
                yield pb.Event(**as_dict(event))
        finally:
            feed.watchers.discard(watcher)
        if not agent.stopping:
            await context.abort(grpc.StatusCode.RESOURCE_EXHAUSTED, "this watcher fell too far behind; watch again")

    async def GetStatus(self, request: pb.Request, context: Context) -> pb.Status:
        await self.admit(context)
        return pb.Status(**as_dict(inspection.status(self.agent)))

    async def GetCounters(self, request: pb.Request, context: Context) -> pb.Counters:
        await self.admit(context)
        agent = self.agent
        return pb.Counters(**as_dict(read_counters(agent.now(), agent.router, agent.boot, agent.sent)))

    ListNeighbors = _listing(pb.Neighbor, inspection.neighbors)
    ListLinks = _listing(pb.Link, inspection.links)
    ListDatabase = _listing(pb.Advert, inspection.database)
    ListCalls = _listing(pb.Call, inspection.calls)
    ListFailures = _listing(pb.Failure, inspection.failures)
    ListPlugins = _listing(pb.Plugin, inspection.plugins)
    ListProportions = _listing(pb.Proportion, inspection.proportions)

    def _release(self, call_id: str) -> None:
        self.agent.router.release(self.agent.now(), call_id)
        self.agent.flush()

    def _call(self, request: pb.SetupRequest) -> Call:
        if not 0 < request.bandwidth <= MAX_BANDWIDTH:
            raise ValueError(f"the bandwidth must be from 1 to {MAX_BANDWIDTH} bit/s")
        call_id = request.id and check_call_id(request.id)
        while not call_id or call_id in self.agent.router.calls:
            call_id = secrets.token_hex(4)
        max_cost = request.max_cost if request.HasField("max_cost") else None
        bounds = bounds_of(_duration(request, "max_delay"), _duration(request, "max_jitter"), max_cost)
        probe = _duration(request, "holding") == 0
        source, destination = self.agent.router.name, check_name(request.destination)
        return Call(call_id, source, destination, request.bandwidth, bounds, request.counted, probe)


def _duration(request: pb.SetupRequest, field: Any) -> int | None:
    if not request.HasField(field):
        return None
    value = getattr(request, field)
    if not 0 <= value <= seconds(MAX_DURATION):  # NaN fails this too
        raise ValueError(f"{field} must be from 0 to {seconds(MAX_DURATION):.0f} seconds")
    return microseconds(value)
