"""One interface's queues: an HTB class for each call, one for the agents' own messages, and one for the rest."""

import errno
import socket
from collections.abc import Iterator, Mapping
from operator import add
from typing import NamedTuple

from agentd.model.units import MINUTE, SECOND
from agentd.plugin import Carried, DataplaneError, Wire
from agentd_plugins.dataplane.netlink import GONE, Netlink, lacking
from agentd_plugins.dataplane.tags import ROOT, Tag, clear_qdisc

WHOLE, CONTROL, OTHER = 1, 2, 3
LANES = range(0x10, 0xFF0)
"""A lane's number is that of its class and of its filter, of which u32 has 4,095. Those above are for `CONTROL`."""
FIRST_FILTER = 0x800 << 20
IP, ARP = 0x0800, 0x0806
SPORT, DPORT = 20, 22
"""Offsets in a packet that has no IP options."""

FRAME = 1600
LEAST_RATE = 1000
CONTROL_RATE = 64_000
BURST_TIME = 0.02
"""A class may make up for this long a wait, as for a timer that is late on a busy machine."""
QUEUE_TIME, LEAST_QUEUE, LONGEST_QUEUE = 0.1, 32, 10_000
SMALL_PACKET = 64
LONGEST_DELAY = 4 * MINUTE
"""netem is told it in 32 bits of the kernel's ticks."""


class Lane(NamedTuple):
    """Packets that are promised a rate."""

    source_ip: str
    destination_ip: str
    protocol: int
    port_offset: int
    port: int
    rate: int
    may_borrow: bool = False


class Shaper:
    def __init__(self, kernel: Netlink, tag: Tag) -> None:
        self._kernel, self._tag = kernel, tag
        self._index = 0
        self._wire: Wire | None = None
        """As the queues were built, if they stand."""
        self._lanes: dict[Lane, int] = {}
        self._earlier = self._counted = Carried()
        self.lacks_netem = False

    def mend(self, index: int, wire: Wire) -> None:
        """Builds the queues afresh, with the lanes of its calls, if they are gone or out of date."""
        wire = wire._replace(routes=())
        if (index, wire) == (self._index, self._wire):
            return
        if wire.delay > LONGEST_DELAY:
            raise DataplaneError(f"a delay above 4 minutes cannot be emulated; shorten that of {wire.interface}")
        self.close()
        root = self._kernel.qdisc(index, ROOT)
        if root and root["handle"]:  # the kernel's default has none
            raise DataplaneError(
                f"{wire.interface} has a qdisc of somebody else's ({root.get('kind')}); "
                f"remove it with `tc qdisc del dev {wire.interface} root`, or use another interface"
            )
        self._index, self._wire, self.lacks_netem = index, wire, False
        try:
            self._build(wire)
        except DataplaneError:
            self.close()
            raise

    def close(self) -> None:
        if self._wire is not None:
            self._count()
            self._earlier, self._counted, self._wire = self._total(), Carried(), None
            clear_qdisc(self._kernel, self._tag, self._index)

    @property
    def stands(self) -> bool:
        return self._wire is not None

    def add(self, lane: Lane) -> None:
        taken = set(self._lanes.values())
        number = next((number for number in LANES if number not in taken), None)
        if number is None:
            raise DataplaneError(f"a link has room for {len(LANES):,} calls with a match; release some")
        self._lanes[lane] = number
        self._open(lane, number)

    def remove(self, lane: Lane) -> None:
        number = self._lanes.get(lane)
        if number is not None and self.stands:
            # With no qdisc of ours left, the kernel calls the request invalid.
            gone, place = {**GONE, errno.EINVAL: None}, {"index": self._index, "parent": self._tag.handle}
            self._kernel.do("tc del-filter", gone, **place, handle=FIRST_FILTER | number, info=_filter_info(IP))
            self._kernel.do("tc del-class", gone, index=self._index, handle=self._tag.handle | number, parent=0)
        self._lanes.pop(lane, None)

    def carried(self) -> Carried:
        if self.stands and not self._count():
            self.close()  # somebody has taken the queues away, and `mend` will build them again
        return self._total()

    def _count(self) -> bool:
        """Calls are the whole less the rest, so the work does not grow with their number."""
        parents = (ROOT, self._tag.handle | CONTROL, self._tag.handle | OTHER)
        qdiscs = [self._kernel.qdisc(self._index, parent) for parent in parents]
        if not all(qdiscs):
            return False
        whole, control, other = (qdisc.get("stats") for qdisc in qdiscs)
        rest = [control[field] + other[field] for field in ("bytes", "drop")]
        # The rest is read last, so the calls' share may be short for a moment, but is never too large.
        self._counted = Carried(*map(max, self._counted, (whole["bytes"] - rest[0], whole["drop"] - rest[1], *rest)))
        return True

    def _total(self) -> Carried:
        return Carried(*map(add, self._earlier, self._counted))

    def _build(self, wire: Wire) -> None:
        handle, capacity = self._tag.handle, wire.capacity
        self._kernel.do(
            "tc add", lacking("HTB", "sch_htb"), kind="htb", index=self._index, handle=handle, default=OTHER
        )
        self._class(WHOLE, capacity, capacity, priority=0)
        self._leaf(CONTROL, min(capacity, max(CONTROL_RATE, capacity // 100)), capacity, priority=0)
        self._leaf(OTHER, LEAST_RATE, capacity, priority=7)
        tcp = {0: b"\x45", 9: bytes([socket.IPPROTO_TCP])}
        ours = [tcp | {offset: port.to_bytes(2)} for port in wire.control_ports for offset in (SPORT, DPORT)]
        for number, pattern in enumerate(ours, LANES.stop):
            self._filter(IP, FIRST_FILTER | number, pattern, CONTROL)
        # A neighbour that a flood made unreachable would take its calls' packets with it.
        self._filter(ARP, 0, {}, CONTROL)
        for lane, number in self._lanes.items():
            self._open(lane, number)

    def _open(self, lane: Lane, number: int) -> None:
        assert self._wire is not None
        self._leaf(number, lane.rate, self._wire.capacity if lane.may_borrow else lane.rate, priority=7)
        pattern = {
            9: bytes([lane.protocol]),
            12: socket.inet_aton(lane.source_ip) + socket.inet_aton(lane.destination_ip),
            lane.port_offset: lane.port.to_bytes(2),
        }
        self._filter(IP, FIRST_FILTER | number, pattern, number)

    def _class(self, number: int, rate: int, ceiling: int, priority: int) -> None:
        rate, ceiling = (max(LEAST_RATE, bits) // 8 for bits in (rate, ceiling))
        burst, ceiling_burst = (2 * FRAME + int(speed * BURST_TIME) for speed in (rate, ceiling))
        self._kernel.do(
            "tc add-class",
            kind="htb",
            index=self._index,
            handle=self._tag.handle | number,
            parent=self._tag.handle | (0 if number == WHOLE else WHOLE),
            rate=rate,
            ceil=ceiling,
            burst=burst,
            cburst=ceiling_burst,
            prio=priority,
            quantum=FRAME,
        )

    def _leaf(self, number: int, rate: int, ceiling: int, priority: int) -> None:
        """With a short queue, where the kernel's own would hold a slow call's packets for seconds."""
        assert self._wire is not None
        self._class(number, rate, ceiling, priority)
        place, delay = {"index": self._index, "parent": self._tag.handle | number}, self._wire.delay
        limit = min(max(LEAST_QUEUE, int(ceiling / 8 * QUEUE_TIME / FRAME)), LONGEST_QUEUE)
        if delay and not self.lacks_netem:
            # Those in flight wait in the same queue.
            room = min(limit + ceiling // 8 * delay // SECOND // SMALL_PACKET, 2**20)
            if self._kernel.do("tc add", {errno.ENOENT: None}, kind="netem", **place, delay=delay, limit=room):
                return
            self.lacks_netem = True
        self._kernel.do("tc add", kind="pfifo", **place, limit=limit)

    def _filter(self, protocol: int, handle: int, pattern: Mapping[int, bytes], number: int) -> None:
        self._kernel.do(
            "tc add-filter",
            lacking("u32 filter", "cls_u32"),
            kind="u32",
            index=self._index,
            handle=handle,
            parent=self._tag.handle,
            prio=_filter_info(protocol) >> 16,
            protocol=protocol,
            target=self._tag.handle | number,
            keys=list(_keys(pattern)) or ["0x0/0x0+0"],
        )


def _filter_info(protocol: int) -> int:
    """A filter's priority and protocol, as the kernel packs them."""
    return (1 if protocol == IP else 2) << 16 | socket.htons(protocol)


def _keys(pattern: Mapping[int, bytes]) -> Iterator[str]:
    """A byte at a time, which is the one form that pyroute2 never shifts."""
    for start, content in pattern.items():
        for offset, byte in enumerate(content, start):
            yield f"{byte:#x}/0xff+{offset}"
