"""A stream of answers to one client, who may stop reading them."""

import asyncio
from collections import deque
from contextlib import ExitStack
from typing import Any, Self

from google.protobuf.message import Message
from grpc import StatusCode
from grpc.aio import BaseError

from agentd.daemon.agent import Agent
from agentd.daemon.identity import Context
from agentd.model.units import seconds

CANCELLING_TIME = 10.0


class Outlet:
    """Holds one of the places under a limit. gRPC cannot end a stream in the middle of a write, so a stuck client
    loses its place and its backlog at once, and hears why when it reads again."""

    def __init__(self, agent: Agent, context: Context, limit: str) -> None:
        self._agent, self._context, self._limit = agent, context, limit
        self.backlog: deque[Any] = deque()
        self.closing = ExitStack()
        self.open = False

    async def __aenter__(self) -> Self:
        agent, limit = self._agent, self._limit
        if agent.clients[limit] >= getattr(agent.limits, limit):
            await self._context.abort(StatusCode.RESOURCE_EXHAUSTED, agent.refuse(limit, "a further stream"))
        agent.clients[limit] += 1
        self.open = True
        return self

    async def __aexit__(self, *exception: object) -> None:
        self._close()

    async def write(self, message: Message) -> None:
        patience = asyncio.get_running_loop().call_later(seconds(self._agent.limits.stuck_client), self._stuck)
        try:
            await self._context.write(message)
        except BaseError:
            # The client has gone. gRPC is about to cancel us, and logs a traceback if we end before it does.
            self._close()
            await asyncio.sleep(CANCELLING_TIME)
        finally:
            patience.cancel()

    def give_up(self, why: str) -> None:
        self._context.set_code(StatusCode.RESOURCE_EXHAUSTED)
        self._context.set_details(why)
        self._close()

    def _stuck(self) -> None:
        self.give_up(self._agent.refuse("stuck_client", "to wait longer for a client to read"))

    def _close(self) -> None:
        if self.open:
            self.open = False
            self._agent.clients[self._limit] -= 1
            self.backlog.clear()
            self.closing.close()
