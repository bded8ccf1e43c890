"""Gives new calls most of the agent's time, and never all of it.

While routing is quick, a call is placed as it arrives. When it is slow, gRPC would hold a long line of requests
where we can neither see nor refuse them, with a neighbour's new stream somewhere behind. So routing rests now and
then, for the line to move in here.
"""

import asyncio
from collections import OrderedDict
from typing import TYPE_CHECKING

from agentd.daemon.orders import Order
from agentd.model.calls import CallEvent, Cause, Change
from agentd.model.units import MILLISECOND, seconds
from agentd.router.statistics import Failure, FailureKind

if TYPE_CHECKING:
    from agentd.daemon.agent import Agent

SPELL = 10 * MILLISECOND
WORK_PER_REST = 4
LONGEST_REST = 50 * MILLISECOND


class Intake:
    def __init__(self, agent: "Agent") -> None:
        self._agent = agent
        self._line: OrderedDict[Order, int] = OrderedDict()
        self._resting = False
        self._worked = 0
        """Time spent on new calls that no rest has made up for."""
        self._last_worked = 0

    @property
    def longest_wait(self) -> int:
        now = self._agent.now()
        return now - next(iter(self._line.values()), now)

    def submit(self, order: Order) -> None:
        self._line[order] = self._agent.now()
        if not self._resting:
            self._work()

    def withdraw(self, order: Order) -> bool:
        """Blocks a call that is still in line, and returns whether it was."""
        if self._line.pop(order, None) is None:
            return False
        self.block(order)
        return True

    def cut_short(self, order: Order) -> bool:
        """A call that is still in line keeps its turn, and ends once it has its outcome. Returns whether it was."""
        order.released = order in self._line
        return order.released

    def close(self) -> None:
        for order in list(self._line):
            self.withdraw(order)

    def block(self, order: Order) -> None:
        """Just as the Router does at one of its own limits."""
        agent, call = self._agent, order.terms.call
        agent.router.statistics.failures.append(Failure(agent.now(), FailureKind.BLOCKED, call, Cause.OVERLOAD, None))
        agent.publish(CallEvent(Change.BLOCKED, call, cause=Cause.OVERLOAD, routed=False))

    def _work(self) -> None:
        agent = self._agent
        self._worked = max(0, self._worked - WORK_PER_REST * (agent.now() - self._last_worked))
        try:
            while self._line and self._worked < SPELL:
                order, since = self._line.popitem(last=False)
                if agent.now() - since > agent.limits.setup_wait:
                    agent.refuse("setup_wait", "a new call")
                    self.block(order)
                else:
                    self._place(order)
        finally:
            self._last_worked = agent.now()
            self._resting = bool(self._line) or self._worked >= SPELL
            if self._resting:
                asyncio.get_running_loop().call_later(seconds(self._worked // WORK_PER_REST), self._work)

    def _place(self, order: Order) -> None:
        agent, (call, holding, lease, _) = self._agent, order.terms
        started = order.renewed = agent.now()
        agent.router.place(started, call, 0 if order.released else holding, lease)
        agent.flush()
        self._worked = min(self._worked + agent.now() - started, WORK_PER_REST * LONGEST_REST)
