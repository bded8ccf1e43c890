"""The opening of a stream, as far as it is the same for every link and in every release."""

import asyncio
import re
from typing import NamedTuple

from grpc import StatusCode

from agentd.daemon.inspection import VERSION
from agentd.daemon.stream import Pipe
from agentd.model.messages import BadMessage
from agentd.model.names import Name
from agentd.wire import peer_pb2 as pb
from agentd.wire.decode import parse_batch
from agentd.wire.encode import PROTOCOL_VERSION

LONGEST_REASON = 1000


class Refusal(Exception):
    """Why two ends cannot be adjacent, in words that make sense at both. Somebody must mend it."""

    code = StatusCode.FAILED_PRECONDITION


class Declined(Refusal):
    """Nothing is wrong: one end is stopping, or has been told not to use the link."""

    code = StatusCode.ABORTED


class Versions(NamedTuple):
    """Those of the protocol that an agent speaks, and its release."""

    oldest: int
    newest: int
    release: str

    @classmethod
    def offered_in(cls, opening: pb.Open) -> "Versions":
        newest = opening.protocol_version
        return cls(min(opening.oldest_protocol_version or newest, newest), newest, opening.release)

    def describe(self, node: Name) -> str:
        release = f" (agentd {self.release})" if re.fullmatch(r"[0-9A-Za-z.+!-]{1,40}", self.release) else ""
        span = f"version {self.newest}" if self.oldest == self.newest else f"versions {self.oldest} to {self.newest}"
        return f"{node}{release} speaks protocol {span}"


OURS = Versions(PROTOCOL_VERSION, PROTOCOL_VERSION, VERSION)


def write_opening(opening: pb.Open) -> bytes:
    opening.oldest_protocol_version, opening.protocol_version, opening.release = OURS
    return pb.Batch(open=opening).SerializeToString()


async def read_opening(pipe: Pipe, patience: float) -> pb.Open:
    data = await asyncio.wait_for(pipe.read(), patience)
    try:
        batch = parse_batch(data if isinstance(data, bytes) else b"")
    except BadMessage as bad:
        raise Refusal(str(bad)) from None
    if not batch.HasField("open"):
        raise Refusal("the stream did not start with an Open")
    return batch.open


def check_versions(opening: pb.Open) -> None:
    """Of an opening whose names have been checked. Both ends come to the same words."""
    ends = (OURS, opening.neighbor), (Versions.offered_in(opening), opening.node)
    (older, older_node), (newer, newer_node) = sorted(ends, key=lambda end: end[0].newest)
    if older.newest < newer.oldest:
        raise Refusal(f"{older.describe(older_node)}, but {newer.describe(newer_node)}; upgrade agentd on {older_node}")


def refusal_in(code: StatusCode, details: str) -> Refusal | None:
    """The one with which the dialled end closed the stream, if it did."""
    return next((kind(details[:LONGEST_REASON]) for kind in (Refusal, Declined) if kind.code is code), None)
