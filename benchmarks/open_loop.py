"""Offers one Setup request over and over, for a few microseconds each.

gRPC's own client costs more for a request than the agent does, so it could never offer ten times what the agent
can take. This speaks just enough HTTP/2, with frames that are encoded beforehand.
"""

import selectors
import socket
import struct
import time
from collections import Counter, defaultdict
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import cycle

from agentd.config.address import Address
from agentd.wire import control_pb2 as pb

PREFACE = b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n"
DATA, HEADERS, RESET, SETTINGS, PING, GOAWAY, WINDOW_UPDATE = 0, 1, 3, 4, 6, 7, 8
END_STREAM = ACK = 1
END_HEADERS = 4
FIRST_WINDOW, LARGEST_WINDOW = 65_535, 2**31 - 1
FIELDS = {
    ":method": "POST",
    ":scheme": "http",
    ":path": "/agentd.control.v1.Control/Setup",
    ":authority": "agent",
    "content-type": "application/grpc",
    "te": "trailers",
}
FIRST_FIELDS = b"".join(
    bytes([0x40, len(name)]) + name.encode() + bytes([len(value)]) + value.encode() for name, value in FIELDS.items()
)
"""These enter HPACK's table, by whose indexes later requests name them."""
LATER_FIELDS = bytes(0x80 | index for index in range(61 + len(FIELDS), 61, -1))
REFUSED_STREAM = 7
TICK = 0.002

_head = struct.Struct(">IBI")


def frame(kind: int, flags: int, stream: int, body: bytes = b"") -> bytes:
    return _head.pack(len(body) << 8 | kind, flags, stream) + body


def _fate(kind: int, body: bytes) -> str:
    if kind == DATA:
        return pb.Outcome.FromString(body[5:]).cause or "established"
    return "refused unread" if kind == RESET and int.from_bytes(body) == REFUSED_STREAM else "cancelled"


@dataclass
class Tally:
    sent: int = 0
    waits: defaultdict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    """From request to answer, by fate: `established`, the cause of a block, or how gRPC refused it."""

    @property
    def fates(self) -> Counter[str]:
        return Counter({fate: len(waits) for fate, waits in self.waits.items()})


class Generator:
    def __init__(self, address: str, request: pb.SetupRequest, connections: int = 1) -> None:
        self._connections = [_Connection(address, request) for _ in range(connections)]
        self._turns = cycle(self._connections)
        self._selector = selectors.DefaultSelector()
        for connection in self._connections:
            self._selector.register(connection.socket, selectors.EVENT_READ, connection)

    @property
    def unanswered(self) -> int:
        return sum(len(connection.unanswered) for connection in self._connections)

    def close(self) -> None:
        self._selector.close()
        for connection in self._connections:
            connection.socket.close()

    def offer(self, duration: float, tally: Tally, *, rate: float = 0, at_once: float = 0) -> None:
        """At a `rate` whatever comes back, or else keeping `at_once` requests unanswered."""
        started, sent = time.monotonic(), 0
        while (now := time.monotonic()) < started + duration:
            for _ in range(int(rate * (now - started) - sent if rate else at_once - self.unanswered)):
                sent += next(self._turns).ask(now)
            if rate:
                time.sleep(TICK)
            self._exchange(tally, 0 if rate else TICK)
        tally.sent += sent

    def finish(self, tally: Tally, patience: float = 120) -> None:
        """Waits for the answers that are still owed."""
        give_up = time.monotonic() + patience
        while self.unanswered:
            if time.monotonic() > give_up:
                raise TimeoutError(f"{self.unanswered} requests were never answered")
            self._exchange(tally, TICK)

    def _exchange(self, tally: Tally, patience: float) -> None:
        for connection in self._connections:
            if connection.out:
                with suppress(BlockingIOError):
                    del connection.out[: connection.socket.send(connection.out)]
        for key, _ in self._selector.select(patience):
            key.data.read(tally)


class _Connection:
    """It ignores the agent's limit on open requests, where gRPC's client would hold them back."""

    def __init__(self, address: str, request: pb.SetupRequest) -> None:
        message = request.SerializeToString()
        self._body = struct.pack(">BI", 0, len(message)) + message
        self.socket = socket.create_connection(Address.parse(address))
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.socket.setblocking(False)
        opened = frame(WINDOW_UPDATE, 0, 0, struct.pack(">I", LARGEST_WINDOW - FIRST_WINDOW))
        self.out = bytearray(PREFACE + frame(SETTINGS, 0, 0) + opened)
        self._in = b""
        self._window = FIRST_WINDOW
        self._stream = -1
        self.unanswered: dict[int, float] = {}

    def ask(self, now: float) -> bool:
        if self._window < len(self._body):
            return False
        self._stream += 2
        self.out += frame(HEADERS, END_HEADERS, self._stream, LATER_FIELDS if self._stream > 1 else FIRST_FIELDS)
        self.out += frame(DATA, END_STREAM, self._stream, self._body)
        self._window -= len(self._body)
        self.unanswered[self._stream] = now
        return True

    def read(self, tally: Tally) -> None:
        if not (arrived := self.socket.recv(2**16)):
            raise ConnectionError("the agent closed the connection")
        data, at, now = self._in + arrived, 0, time.monotonic()
        while at + _head.size <= len(data):
            word, flags, stream = _head.unpack_from(data, at)
            end = at + _head.size + (word >> 8)
            if end > len(data):
                break
            self._heard(tally, now, word & 0xFF, flags, stream, data[at + _head.size : end])
            at = end
        self._in = data[at:]

    def _heard(self, tally: Tally, now: float, kind: int, flags: int, stream: int, body: bytes) -> None:
        if kind in (DATA, RESET) or (kind == HEADERS and flags & END_STREAM):
            if (asked := self.unanswered.pop(stream, None)) is not None:
                tally.waits[_fate(kind, body)].append(now - asked)
        elif kind == WINDOW_UPDATE and stream == 0:
            self._window += int.from_bytes(body)
        elif kind in (SETTINGS, PING) and not flags & ACK:
            self.out += frame(kind, ACK, 0, body if kind == PING else b"")
        elif kind == GOAWAY:
            raise ConnectionError(f"the agent ended the connection: {body[8:].decode(errors='replace')}")
