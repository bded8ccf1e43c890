"""One client's SetupMany: requests in batches, and their answers in batches as they come."""

import asyncio
from contextlib import suppress
from functools import partial

from grpc.aio import BaseError

from agentd.daemon import placing
from agentd.daemon.agent import Agent
from agentd.daemon.identity import Context
from agentd.daemon.orders import Listener
from agentd.daemon.outlet import Outlet
from agentd.daemon.placing import Rejected, Ticket
from agentd.wire import control_pb2 as pb


class SetupStream:
    """It reads only while few answers are owed, so a client that sends too much, or reads nothing, is held back."""

    def __init__(self, agent: Agent, context: Context, outlet: Outlet) -> None:
        self._agent, self._context, self._outlet = agent, context, outlet
        self._taken = self._answered = 0
        self._waiting: dict[int, tuple[Ticket, Listener]] = {}
        self._ready: list[tuple[int, Ticket | Rejected]] = []
        self._news, self._room = asyncio.Event(), asyncio.Event()

    async def run(self) -> None:
        reader = asyncio.create_task(self._read())
        reader.add_done_callback(lambda _: self._news.set())
        self._outlet.closing.callback(self._abandon)
        self._outlet.closing.callback(reader.cancel)
        while self._outlet.open:
            if self._ready:
                await self._write()
            elif reader.done() and not self._waiting:
                return reader.result()
            else:
                self._news.clear()
                await self._news.wait()
        return None

    async def _read(self) -> None:
        with suppress(BaseError):  # the client has gone
            while isinstance(batch := await self._context.read(), pb.SetupRequests):
                for request in batch.requests:
                    while self._taken - self._answered >= self._agent.limits.requests_per_stream:
                        self._room.clear()
                        await self._room.wait()
                    self._take(request)
                await asyncio.sleep(0)  # the SETUPs go out first, since it takes a while to start a read

    def _take(self, request: pb.SetupRequest) -> None:
        number, self._taken = self._taken, self._taken + 1
        try:
            ticket = placing.place(self._agent, request)
        except Rejected as rejected:
            self._settle(number, rejected.with_traceback(None))
            return
        if ticket.order.outcome is None:
            listener = partial(self._settle, number, ticket)
            self._waiting[number] = ticket, listener
            self._agent.orders.listen(ticket.order, listener)
        else:
            self._settle(number, ticket)

    def _settle(self, number: int, fate: Ticket | Rejected) -> None:
        self._waiting.pop(number, None)
        self._ready.append((number, fate))
        self._news.set()

    async def _write(self) -> None:
        ready, self._ready, batch = self._ready, [], pb.SetupAnswers()
        for number, fate in ready:
            answer = batch.answers.add(number=number)
            if isinstance(fate, Rejected):
                answer.error.code, answer.error.message = fate.code.value[0], str(fate)
            else:
                placing.answer(self._agent, fate, answer.outcome)
        await self._outlet.write(batch)
        self._answered += len(ready)
        self._room.set()

    def _abandon(self) -> None:
        unanswered = [fate for _, fate in self._ready if isinstance(fate, Ticket)]
        for ticket, listener in self._waiting.values():
            self._agent.orders.stop_listening(ticket.order, listener)
            unanswered.append(ticket)
        self._waiting.clear()
        self._ready.clear()
        for ticket in unanswered:
            placing.abandon(self._agent, ticket)
