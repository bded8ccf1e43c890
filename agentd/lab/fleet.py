"""Asks all of a lab's agents at once."""

import resource
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Self

import grpc

from agentd.daemon.client import Client
from agentd.daemon.records import Event, Record, Status, from_message
from agentd.lab.state import LabState
from agentd.model.names import Name
from agentd.router.counters import Counters
from agentd.wire import control_pb2 as pb
from agentd.wire.control_pb2_grpc import ControlStub

PATIENCE = 3.0


class Member(Client):
    """A client with what only a lab needs, which is kept out of the public one."""

    @property
    def stub(self) -> ControlStub:
        """For requests that go out together, and are awaited later."""
        return self._stub

    def watch_without_probing(self) -> Iterator[Event]:
        """It outlasts an agent that freezes for a while, as that agent's calls do."""
        return self._watch(probing=False)


class Fleet(dict[Name, Member]):
    def __init__(self, state: LabState) -> None:
        _allow_descriptors(256 + 2 * len(state.agents))
        super().__init__(
            (node, Member(agent.address, PATIENCE, tls=state.tls_folder, node=node))
            for node, agent in state.agents.items()
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        for client in self.values():
            client.close()

    def statuses(self, nodes: Iterable[Name]) -> Mapping[Name, Status]:
        """Of those that answer."""
        return self._ask("GetStatus", Status, nodes)

    def counters(self) -> Mapping[Name, Counters]:
        return self._ask("GetCounters", Counters, self)

    def _ask(self, method: str, record: type[Record], nodes: Iterable[Name]) -> dict[Name, Record]:
        asked = {node: getattr(self[node].stub, method).future(pb.Request(), timeout=PATIENCE) for node in nodes}
        answers = {}
        for node, answer in asked.items():
            with suppress(grpc.RpcError):
                answers[node] = from_message(record, answer.result())
        return answers


def _allow_descriptors(count: int) -> None:
    """macOS starts a process with room for only 256."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if soft != resource.RLIM_INFINITY and soft < count:
        with suppress(ValueError, OSError):
            resource.setrlimit(
                resource.RLIMIT_NOFILE, (count if hard == resource.RLIM_INFINITY else min(count, hard), hard)
            )
