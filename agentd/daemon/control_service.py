"""The control service, which proto/agentd/wire/control.proto describes."""

import asyncio
from collections.abc import AsyncIterator, Callable, Iterable
from typing import Any, NoReturn

from google.protobuf.message import Message
from grpc import StatusCode

from agentd.daemon import inspection, placing, records
from agentd.daemon.agent import Agent
from agentd.daemon.call_feed import Watcher
from agentd.daemon.identity import Context, is_operator
from agentd.daemon.outlet import Outlet
from agentd.daemon.records import as_dict
from agentd.daemon.setup_stream import SetupStream
from agentd.model.names import quoted
from agentd.model.units import seconds
from agentd.router.counters import read_counters
from agentd.wire import control_pb2 as pb


def _listing(message: type[Message], picture: Callable[[Agent], Iterable[object]]) -> Any:
    async def method(service: "ControlService", request: pb.Request, context: Context) -> None:
        await service.admit(context)
        async with Outlet(service.agent, context, "listings") as outlet:
            outlet.backlog.extend(picture(service.agent))
            while outlet.backlog:
                await outlet.write(message(**as_dict(outlet.backlog.popleft())))

    return method


class ControlService:
    def __init__(self, agent: Agent) -> None:
        self.agent = agent

    async def admit(self, context: Context) -> None:
        """Every method starts with this."""
        if self.agent.config.credentials and not is_operator(context):
            await context.abort(StatusCode.PERMISSION_DENIED, "only the operator's certificate may control it")

    async def Setup(self, request: pb.SetupRequest, context: Context) -> pb.Outcome:
        await self.admit(context)
        agent, outcome = self.agent, pb.Outcome()
        try:
            ticket = placing.place(agent, request)
        except placing.Rejected as rejected:
            await context.abort(rejected.code, str(rejected))
        try:
            await agent.orders.wait(ticket.order)
        except asyncio.CancelledError:
            placing.abandon(agent, ticket)
            raise
        placing.answer(agent, ticket, outcome)
        return outcome

    async def SetupMany(self, _: AsyncIterator[pb.SetupRequests], context: Context) -> None:
        await self.admit(context)
        async with Outlet(self.agent, context, "setup_streams") as outlet:
            await SetupStream(self.agent, context, outlet).run()

    async def Release(self, request: pb.ReleaseRequest, context: Context) -> pb.ReleaseReply:
        await self.admit(context)
        order = self.agent.orders.find(request.id) or await self._no_such_call(request.id, "release", context)
        placing.release(self.agent, order)
        return pb.ReleaseReply()

    async def Renew(self, request: pb.RenewRequest, context: Context) -> pb.RenewReply:
        await self.admit(context)
        agent = self.agent
        order = agent.orders.find(request.id) or await self._no_such_call(request.id, "renew", context)
        if order.ended is not None:
            await context.abort(StatusCode.NOT_FOUND, f"the call {request.id} has ended; place it again")
        if order.terms.lease is None:
            await context.abort(StatusCode.INVALID_ARGUMENT, f"the call {request.id} has no lease, so needs no renewal")
        if request.id in agent.router.calls:  # or else it is still in line, and its lease has not begun
            order.renewed = agent.now()
            agent.router.renew(order.renewed, request.id)
            agent.flush()
        return pb.RenewReply(lease=seconds(order.terms.lease))

    async def Watch(self, request: pb.Request, context: Context) -> None:
        await self.admit(context)
        agent, feed = self.agent, self.agent.feed
        if agent.stopping:
            await context.abort(StatusCode.UNAVAILABLE, "the agent is stopping")
        async with Outlet(agent, context, "watchers") as outlet:
            # Nothing is awaited between these lines, so no change can fall between snapshot and stream.
            watcher: Watcher = asyncio.Queue()
            feed.watchers.add(watcher)
            outlet.closing.callback(feed.cut_off, watcher)
            outlet.backlog.extend(
                records.Event("snapshot", agent.boot, feed.sequence, call) for call in inspection.own_calls(agent)
            )
            outlet.backlog.append(records.Event("synced", agent.boot, feed.sequence))
            while event := outlet.backlog.popleft() if outlet.backlog else await watcher.get():
                await outlet.write(pb.Event(**as_dict(event)))
            if outlet.open and not agent.stopping:
                outlet.give_up("this watcher fell too far behind; watch again")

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

    async def _no_such_call(self, call_id: str, verb: str, context: Context) -> NoReturn:
        router = self.agent.router
        source = next((leg.call.source for leg in router.legs() if leg.call.id == call_id), None)
        cure = f"{verb} it at its source, {source}" if source else "`agentd show calls` lists them"
        await context.abort(StatusCode.NOT_FOUND, f"{router.name} is the source of no call {quoted(call_id)}; {cure}")
