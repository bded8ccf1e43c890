"""The load generator's line to the agents: it places calls, and hears what becomes of them."""

import queue
import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from typing import Any

import grpc

from agentd.config.errors import AgentdError
from agentd.daemon import records
from agentd.lab.fleet import PATIENCE, Fleet
from agentd.model.calls import CallEvent, Cause, Change
from agentd.model.names import Name
from agentd.model.qos import COST, DELAY, JITTER, bound_on
from agentd.model.units import microseconds, seconds
from agentd.network.result import Ledger
from agentd.network.traffic import Arrival
from agentd.wire import control_pb2 as pb

REWATCH_PAUSE = 0.1


class CallSources:
    """Threads only listen. All that they hear is put in the ledger by whoever calls `attend`."""

    def __init__(self, fleet: Fleet, nodes: Iterable[Name], ledger: Ledger, setup_timeout: int) -> None:
        self._fleet = fleet
        self._ledger = ledger
        self._patience = seconds(setup_timeout) + PATIENCE
        self._inbox: queue.SimpleQueue[Callable[[], None]] = queue.SimpleQueue()
        self._requests: set[grpc.Future[Any]] = set()
        """gRPC cancels a request that nothing refers to."""
        self._closed = threading.Event()
        self.unheard = set(nodes)
        """The sources that have neither answered nor failed to yet."""
        self.watched: set[Name] = set()
        self.rerouting: set[str] = set()
        for node in list(self.unheard):
            threading.Thread(target=self._watch, args=(node,), daemon=True).start()

    def close(self) -> None:
        self._closed.set()

    def attend(self, timeout: float) -> None:
        """Deals with all that has been heard, waiting up to `timeout` for the first of it."""
        with suppress(queue.Empty):
            self._inbox.get(timeout=max(timeout, 0))()
            for _ in range(self._inbox.qsize()):
                self._inbox.get_nowait()()

    def place(self, arrival: Arrival) -> None:
        call = arrival.call
        self._ledger.offer(arrival)
        if call.source not in self.watched:
            self._ledger.refuse(arrival, Cause.UNREACHABLE)
            return
        delay, jitter = bound_on(call.bounds, DELAY), bound_on(call.bounds, JITTER)
        request = pb.SetupRequest(
            id=call.id,
            destination=call.destination,
            bandwidth=call.bandwidth,
            max_delay=None if delay is None else seconds(delay),
            max_jitter=None if jitter is None else seconds(jitter),
            max_cost=bound_on(call.bounds, COST),
            holding=seconds(arrival.holding),
            counted=call.counted,
        )
        self._track(self._fleet[call.source].stub.Setup.future(request, timeout=self._patience), arrival)

    def release(self, arrival: Arrival) -> None:
        request = pb.ReleaseRequest(id=arrival.call.id)
        self._track(self._fleet[arrival.call.source].stub.Release.future(request, timeout=self._patience), arrival)

    def _track(self, request: "grpc.Future[Any]", arrival: Arrival) -> None:
        self._requests.add(request)
        request.add_done_callback(lambda _: self._inbox.put(partial(self._answered, request, arrival)))

    def _answered(self, request: "grpc.Future[Any]", arrival: Arrival) -> None:
        """Outcomes come by the watch, in order with all later events. Only a silent agent needs us here."""
        self._requests.discard(request)
        error = request.exception()
        if isinstance(error, grpc.RpcError) and error.code() is not grpc.StatusCode.NOT_FOUND:
            silent = error.code() is grpc.StatusCode.DEADLINE_EXCEEDED
            self._ledger.refuse(arrival, Cause.TIMEOUT if silent else Cause.LINK_DOWN)

    def _watch(self, node: Name) -> None:
        while not self._closed.is_set():
            with suppress(AgentdError, ValueError):  # ValueError: the channel has been closed
                for event in self._fleet[node].watch_without_probing():
                    self._inbox.put(partial(self._heard, node, event))
            self._inbox.put(partial(self._lost, node))
            self._closed.wait(REWATCH_PAUSE)

    def _lost(self, node: Name) -> None:
        self.unheard.discard(node)
        if node in self.watched:
            self.watched.remove(node)
            self._ledger.lose_source(node)

    def _heard(self, node: Name, event: records.Event) -> None:
        if event.call is None:
            self.unheard.discard(node)
            self.watched.add(node)
            return
        arrival = self._ledger.open.get(event.call.id)
        if arrival is None or event.kind == "snapshot":
            return
        change = Change(event.kind)
        (self.rerouting.add if change is Change.REROUTING else self.rerouting.discard)(event.call.id)
        path = tuple(event.call.path) if event.call.path else None
        spent = None if event.call.delay is None else (microseconds(event.call.delay),)
        cause = Cause(event.cause) if event.cause else None
        setup_time = microseconds(event.setup_time)
        self._ledger.record(
            CallEvent(change, arrival.call, path, spent, cause, event.crankbacks, event.routed, setup_time)
        )
