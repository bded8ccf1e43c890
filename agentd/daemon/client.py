"""A typed client of one agent's control service."""

import os
import threading
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from types import TracebackType
from typing import Any, Self

import grpc

from agentd.config.address import Address
from agentd.config.errors import AgentdError, InputError
from agentd.config.tls import operator_credentials
from agentd.daemon import records
from agentd.daemon.identity import NotTrusted, certified_names, connection_trouble
from agentd.daemon.records import Record, from_message
from agentd.daemon.transport import channel
from agentd.model.calls import check_call_id
from agentd.model.matches import parse_match
from agentd.model.names import check_name, quoted, suggestion
from agentd.wire import control_pb2 as pb
from agentd.wire.control_pb2_grpc import ControlStub

BATCH = 256
_NUMBERS = frozenset({"max_delay", "max_jitter", "max_cost", "holding", "lease", "attempt"})
_CODES = {code.value[0]: code for code in grpc.StatusCode}


class AgentUnavailable(AgentdError):
    """The agent is not running, does not answer, or is at one of its limits."""


class NotAuthorised(AgentdError):
    """The agent and the client do not accept each other's certificates."""


class NoSuchCall(AgentdError):
    """The agent is not the source of a call with that id; perhaps it has ended."""


class Client:
    """Bandwidth is in bit/s and time in seconds. One client may be shared by threads.

    `timeout` limits each request. `setup`, `setup_many` and `watch` wait for as long as the agent shows signs of life.
    `tls` is a folder with ca.crt, operator.crt and operator.key. The agent's certificate must then name `node`;
    with no `node`, any agent of that authority will do.
    """

    def __init__(
        self, address: str, timeout: float = 10.0, *, tls: str | os.PathLike[str] | None = None, node: str | None = None
    ) -> None:
        try:
            self._address = Address.parse(address)
        except ValueError as error:
            raise InputError(str(error)) from None
        self._timeout = timeout
        self._credentials = None if tls is None else operator_credentials(Path(tls))
        self._node = node or self._certified_node()
        self._channel = channel(self._address, self._credentials, self._node)
        self._stub = ControlStub(self._channel)

    @property
    def address(self) -> str:
        """The agent's host:port."""
        return str(self._address)

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self.close()

    def close(self) -> None:
        """Also ends any `watch`."""
        self._channel.close()

    def setup(
        self,
        destination: str,
        bandwidth: int,
        *,
        max_delay: float | None = None,
        max_jitter: float | None = None,
        max_cost: int | None = None,
        holding: float | None = None,
        lease: float | None = None,
        call_id: str = "",
        attempt: int = 0,
        match: str | None = None,
    ) -> records.Outcome:
        """A blocked call is an outcome, not an error. With no `holding` or `lease`, the call lasts until released.

        With a `call_id` it is safe to repeat, and gives the first outcome again. To place a new call under the id
        of one that has just ended, raise `attempt`. `match` names its packets, like udp:5001.
        """
        with _asking():
            bounds = {"max_delay": max_delay, "max_jitter": max_jitter, "max_cost": max_cost}
            request = _request(
                destination, bandwidth, call_id, match, holding=holding, lease=lease, attempt=attempt, **bounds
            )
        with self._plain_errors():
            answer = self._stub.Setup.future(request)
            try:
                while True:
                    try:
                        return from_message(records.Outcome, answer.result(self._timeout))
                    except grpc.FutureTimeoutError:
                        self.status()  # a slow set-up is worth the wait; a frozen agent is not
            finally:
                answer.cancel()

    def setup_many(self, calls: Iterable[Mapping[str, Any]]) -> list[records.Outcome | AgentdError]:
        """Each of `calls` holds the arguments of one `setup`, and this is many times as fast.

        In their order, it gives each one's outcome, or the error with which the agent rejected it.
        """
        with _asking():
            requests = [_request(**call) for call in calls]
        batches = (pb.SetupRequests(requests=requests[at : at + BATCH]) for at in range(0, len(requests), BATCH))
        fates: dict[int, records.Outcome | AgentdError] = {}
        for batch in self._follow(self._stub.SetupMany(batches), probing=True):
            for answer in batch.answers:
                if answer.HasField("error"):
                    fates[answer.number] = self._explain(_CODES[answer.error.code], answer.error.message)
                else:
                    fates[answer.number] = from_message(records.Outcome, answer.outcome)
        return [fates[number] for number in range(len(requests))]

    def release(self, call_id: str) -> None:
        """Safe to repeat."""
        with self._plain_errors():
            self._stub.Release(pb.ReleaseRequest(id=_checked_id(call_id)), timeout=self._timeout)

    def renew(self, call_id: str) -> float:
        """Starts a call's lease afresh, and returns its length."""
        with self._plain_errors():
            return self._stub.Renew(pb.RenewRequest(id=_checked_id(call_id)), timeout=self._timeout).lease

    def watch(self) -> Iterator[records.Event]:
        """A "snapshot" event for each of the agent's own calls, then "synced", then every change.

        It raises AgentUnavailable when the agent goes, and within twice the time-out if it freezes or its host
        vanishes. Watch again: a different `boot` means a restart.
        """
        return self._watch(probing=True)

    def status(self) -> records.Status:
        with self._plain_errors():
            return from_message(records.Status, self._stub.GetStatus(pb.Request(), timeout=self._timeout))

    def neighbors(self) -> list[records.Neighbor]:
        return self._list(records.Neighbor, self._stub.ListNeighbors)

    def links(self) -> list[records.Link]:
        return self._list(records.Link, self._stub.ListLinks)

    def database(self) -> list[records.Advert]:
        return self._list(records.Advert, self._stub.ListDatabase)

    def calls(self) -> list[records.Call]:
        """Those in transit too."""
        return self._list(records.Call, self._stub.ListCalls)

    def failures(self) -> list[records.Failure]:
        return self._list(records.Failure, self._stub.ListFailures)

    def plugins(self) -> list[records.Plugin]:
        return self._list(records.Plugin, self._stub.ListPlugins)

    def proportions(self) -> list[records.Proportion]:
        return self._list(records.Proportion, self._stub.ListProportions)

    def _watch(self, probing: bool) -> Iterator[records.Event]:
        with closing(self._follow(self._stub.Watch(pb.Request()), probing)) as events:
            for event in events:
                yield from_message(records.Event, event)
        raise AgentUnavailable(f"the agent at {self.address} has stopped")

    def _certified_node(self) -> str:
        if self._credentials is None:
            return ""
        try:
            return next(iter(certified_names(self._address, self._credentials, self._timeout)), self._address.host)
        except NotTrusted as error:
            raise self._untrusted(str(error)) from None
        except TimeoutError:
            raise self._explain(grpc.StatusCode.DEADLINE_EXCEEDED, "") from None
        except OSError:
            raise self._explain(grpc.StatusCode.CANCELLED, "") from None

    def _untrusted(self, why: str) -> AgentdError:
        cure = "leave out --tls" if "not use TLS" in why else "name the folder of its certificates with --tls"
        return NotAuthorised(f"the agent at {self.address} {why}; {cure}")

    def _follow(self, stream: Any, probing: bool) -> Generator[Any, None, None]:
        ended, silent = threading.Event(), threading.Event()
        if probing:
            threading.Thread(target=self._probe, args=(stream.cancel, ended, silent), daemon=True).start()
        try:
            yield from stream
        except grpc.RpcError as error:
            code = grpc.StatusCode.DEADLINE_EXCEEDED if silent.is_set() else error.code()
            raise self._explain(code, error.details() or "") from None
        finally:
            ended.set()
            stream.cancel()

    def _probe(self, give_up: Callable[[], object], ended: threading.Event, silent: threading.Event) -> None:
        try:
            while not ended.wait(self._timeout):
                self.status()
        except (AgentdError, ValueError):  # ValueError: the channel has been closed
            silent.set()
            give_up()

    def _list(self, record: type[Record], method: Callable[..., Any]) -> list[Record]:
        with self._plain_errors():
            return [from_message(record, item) for item in method(pb.Request(), timeout=self._timeout)]

    @contextmanager
    def _plain_errors(self) -> Iterator[None]:
        try:
            yield
        except grpc.RpcError as error:
            raise self._explain(error.code(), error.details() or "") from None

    def _explain(self, code: grpc.StatusCode, details: str) -> AgentdError:
        match code:
            case grpc.StatusCode.INVALID_ARGUMENT | grpc.StatusCode.ALREADY_EXISTS:
                return InputError(details)
            case grpc.StatusCode.NOT_FOUND:
                return NoSuchCall(details)
            case grpc.StatusCode.PERMISSION_DENIED:
                return self._untrusted(f"refuses: {details}")
            case grpc.StatusCode.UNAVAILABLE if why := connection_trouble(self._address, self._credentials, self._node):
                return self._untrusted(why)
            case grpc.StatusCode.CANCELLED if details == "CANCELLED":  # by gRPC's server, and not by us
                return AgentUnavailable(f"the agent at {self.address} is overloaded or stopping; try again")
            case grpc.StatusCode.UNAVAILABLE | grpc.StatusCode.CANCELLED | grpc.StatusCode.UNIMPLEMENTED:
                return AgentUnavailable(f"no agent is running at {self.address}; start it, or check the address")
            case grpc.StatusCode.DEADLINE_EXCEEDED:
                return AgentUnavailable(f"the agent at {self.address} did not answer within {self._timeout:g}s")
            case grpc.StatusCode.RESOURCE_EXHAUSTED:
                return AgentUnavailable(f"the agent at {self.address} gave up: {details}")
        return AgentdError(f"the agent at {self.address} failed: {details}")


@contextmanager
def _asking() -> Iterator[None]:
    try:
        yield
    except (TypeError, ValueError) as error:
        raise InputError(f"cannot ask for this call: {str(error).removeprefix('_request() ')}") from None


def _request(
    destination: str, bandwidth: int, call_id: str = "", match: str | None = None, **numbers: Any
) -> pb.SetupRequest:
    if unknown := numbers.keys() - _NUMBERS:
        known = ("destination", "bandwidth", "call_id", "match", *_NUMBERS)
        raise ValueError(f"`setup` has no argument {quoted(min(unknown))}; {suggestion(min(unknown), known)}")
    return pb.SetupRequest(
        destination=check_name(destination),
        bandwidth=bandwidth,
        id=call_id and check_call_id(call_id),
        match="" if match is None else str(parse_match(match)),
        **numbers,
    )


def _checked_id(call_id: str) -> str:
    try:
        return check_call_id(call_id)
    except ValueError as error:
        raise InputError(str(error)) from None
