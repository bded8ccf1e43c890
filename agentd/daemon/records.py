"""What the control service reports, with bandwidth in bit/s and time in seconds.

The fields are those of the messages in proto/agentd/wire/control.proto, which describes them.
"""

import dataclasses
from dataclasses import dataclass
from functools import cache
from types import UnionType
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

from google.protobuf.message import Message

Record = TypeVar("Record")


@dataclass(frozen=True)
class Outcome:
    id: str
    established: bool
    path: list[str] | None
    delay: float | None
    jitter: float | None
    cost: int | None
    cause: str | None
    crankbacks: int
    setup_time: float
    repeated: bool = False
    ended: bool = False
    detail: str | None = None


@dataclass(frozen=True)
class Call:
    id: str
    state: str | None
    path: list[str] | None
    source: str
    destination: str
    bandwidth: int
    delay: float | None
    max_delay: float | None
    max_jitter: float | None
    max_cost: int | None
    lease: float | None = None
    lease_left: float | None = None
    match: str | None = None


@dataclass(frozen=True)
class Event:
    kind: str
    boot: int
    sequence: int
    call: Call | None = None
    cause: str | None = None
    crankbacks: int = 0
    routed: bool = False
    setup_time: float = 0.0
    detail: str | None = None


@dataclass(frozen=True)
class Group:
    name: str
    leader: str


@dataclass(frozen=True)
class Neighbor:
    neighbor: str
    id: str
    state: str
    address: str
    age: float
    reason: str | None
    floods_queued: int
    floods_received: int


@dataclass(frozen=True)
class Status:
    node: str
    boot: int
    version: str
    pending: bool
    topology_changes: int
    reloads: int
    reload_error: str | None
    groups: list[Group]
    neighbors: list[Neighbor]
    dataplane_warnings: list[str] = dataclasses.field(default_factory=list)


@dataclass(frozen=True)
class Link:
    neighbor: str
    id: str
    up: bool
    capacity: int
    reserved: int
    advertised: int | None
    delay: float
    jitter: float
    cost: int
    calls: int
    interface: str | None = None


@dataclass(frozen=True)
class Edge:
    tail: str
    head: str
    id: str | None
    bandwidth: int
    capacity: int
    delay: float
    jitter: float
    cost: int
    hops: int


@dataclass(frozen=True)
class Advert:
    kind: str
    subject: str
    writer: str
    port: str | None
    boot: int
    counter: int
    lifetime: float
    withdrawn: bool
    bytes: int
    priority: int
    links: list[Edge]
    ports: list[str]
    crossings: list[Edge]


@dataclass(frozen=True)
class Failure:
    age: float
    kind: str
    id: str
    source: str
    destination: str
    bandwidth: int
    cause: str
    link: str | None
    advertised: int | None
    free: int | None


@dataclass(frozen=True)
class Plugin:
    kind: str
    name: str
    provider: str
    options: str
    calls: int
    errors: int
    time: float


@dataclass(frozen=True)
class Proportion:
    destination: str
    path: list[str]
    share: float
    blocking: float | None
    virtual_capacity: float | None
    up: bool = True


def as_dict(record: Any) -> dict[str, Any]:
    """For JSON, and for a protobuf message's constructor, which leaves out what is None."""
    return {name: _plain(value) for name, value in vars(record).items()}


def _plain(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_plain, value))
    return as_dict(value) if dataclasses.is_dataclass(value) else value


def from_message(record: type[Record], message: Message) -> Record:
    values: dict[str, Any] = {}
    for name, optional, many, item in _shape(record):  # type: ignore[arg-type]
        value = getattr(message, name)
        if optional and not (value if many else message.HasField(name)):
            values[name] = None
        elif dataclasses.is_dataclass(item):
            values[name] = [from_message(item, one) for one in value] if many else from_message(item, value)
        else:
            values[name] = list(value) if many else value
    return record(**values)


@cache
def _shape(record: type) -> list[tuple[str, bool, bool, type]]:
    """For each field: its name, whether it may be None, whether it is a list, and its items' type."""
    shape = []
    for name, hint in get_type_hints(record).items():
        optional = isinstance(hint, UnionType)
        hint = get_args(hint)[0] if optional else hint
        many = get_origin(hint) is list
        shape.append((name, optional, many, get_args(hint)[0] if many else hint))
    return shape
