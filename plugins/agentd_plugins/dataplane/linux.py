"""Policy rules and HTB."""

import errno
import socket
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import count
from typing import Any

from pydantic import Field

from agentd.plugin import Carried, Dataplane, DataplaneError, Hop, WireKey, Wiring
from agentd_plugins.dataplane.host import claim
from agentd_plugins.dataplane.netlink import GONE, RULE_DELETED, THERE, Netlink
from agentd_plugins.dataplane.port import Port
from agentd_plugins.dataplane.shaper import DPORT, SPORT, Lane
from agentd_plugins.dataplane.tags import Tag, sweep

PROTOCOLS = {"tcp": socket.IPPROTO_TCP, "udp": socket.IPPROTO_UDP}
DATA_PER_ACK = 20
"""TCP's acknowledgements take at most this much less than its data."""
NO_NETEM = "delay is not emulated, since the kernel has no netem; `modprobe sch_netem` on the host may add it"
_NO_RULES = dict.fromkeys(
    (errno.EOPNOTSUPP, errno.EAFNOSUPPORT), "the kernel has no policy routing; use one with CONFIG_IP_MULTIPLE_TABLES"
)
_LOOPBACK = 1

Fields = dict[str, Any]


class Linux(Dataplane):
    """Steers each call's packets by a policy rule, and holds them to its bandwidth with an HTB class, at every hop.

    It needs NET_ADMIN, and the addresses and interfaces of an agent's file, which a Docker lab fills in.
    See [the data plane](dataplane.md).
    """

    changes_kernel = True

    class Options(Dataplane.Options):
        tag: int = Field(167, ge=5, le=255)
        """The routing protocol number that marks the agent's own state. Its tables and handles follow from it."""
        rule_priority: int = Field(1000, ge=1, le=32_763)
        """Of its policy rules, which take this priority and the next two."""

    options: Options

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._tag = Tag(self.options.tag)
        self._tables = (table for _ in count() for table in self._tag.tables[1:])
        self._wiring: Wiring | None = None
        self._ports: dict[WireKey, Port] = {}
        self._routes: dict[str, Fields] = {}
        """For packets of no call, by destination."""
        self._rules: dict[Hop, list[Fields]] = {}
        self._faults: list[str] = []

    @cached_property
    def _kernel(self) -> Netlink:
        self._lock = claim(self._tag.protocol)
        return Netlink()

    def reset(self) -> None:
        self._wiring, self._ports, self._routes, self._rules = None, {}, {}, {}
        self._kernel.do("rule dump", _NO_RULES, family=socket.AF_INET)
        sweep(self._kernel, self._tag)

    def configure(self, wiring: Wiring) -> Sequence[str]:
        if not wiring.ip:
            raise DataplaneError("`linux` needs this node's address; add one like `ip: 10.255.0.1`")
        stale, self._wiring = wiring != self._wiring or bool(self._faults), wiring
        self._keep_up(stale)
        if self._faults:
            raise DataplaneError("; ".join(dict.fromkeys(self._faults)))
        warnings = [port.trouble for port in self._ports.values() if port.trouble]
        return warnings + [NO_NETEM] * any(port.shaper.lacks_netem for port in self._ports.values())

    def install(self, hop: Hop) -> None:
        for node, ip in ((hop.source, hop.source_ip), (hop.destination, hop.destination_ip)):
            if not ip:
                raise DataplaneError(f"{node} has no data plane; set `plugins.dataplane` and `ip` there too")
            if self._wiring and ip == self._wiring.ip and node != self.node:
                raise DataplaneError(f"{node} has this node's `ip`, {ip}; give each node its own")
        if twin := next((other for other in self._rules if _packets(other) == _packets(hop)), None):
            raise DataplaneError(
                f"a call from {twin.source} to {twin.destination} has the same addresses and match; "
                "give each node its own `ip`"
            )
        self._keep_up()
        rules = self._rules[hop] = []
        for key, rule, lane in self._directions(hop):
            port = self._ports.get(key)
            if port is None:
                raise DataplaneError(
                    f"the link to {key[0]} carries no packets; give it an `interface` and a `next_hop`"
                )
            if port.trouble:
                raise DataplaneError(port.trouble)
            if lane is not None:
                port.shaper.add(lane)
            rules.append(rule | {"table": port.table})
            self._kernel.do("rule add", **rules[-1])

    def remove(self, hop: Hop) -> None:
        if hop not in self._rules:  # it was refused, and a lane like its own is another call's
            return
        for rule in self._rules[hop]:
            self._kernel.do("rule del", GONE, **rule)
        for key, _, lane in self._directions(hop):
            if lane is not None and key in self._ports:
                self._ports[key].shaper.remove(lane)
        del self._rules[hop]

    def carried(self) -> Mapping[WireKey, Carried]:
        return {key: port.shaper.carried() for key, port in self._ports.items()}

    def _directions(self, hop: Hop) -> Iterator[tuple[WireKey, Fields, Lane | None]]:
        """The call's packets go downstream, and replies go back the way that they came."""
        protocol, ports = PROTOCOLS[hop.protocol], f"{hop.port}:{hop.port}"
        there, back = (hop.source_ip, hop.destination_ip), (hop.destination_ip, hop.source_ip)

        def rule(rank: int, ends: tuple[str, str], start_here: bool) -> Fields:
            # A socket that is not bound has no address until it has a route.
            origin = {"iifname": "lo"} if start_here else {"src": ends[0]}
            return self._rule(rank) | origin | {"dst": ends[1], "ip_proto": protocol}

        if hop.upstream is not None:
            acks = Lane(*back, protocol, SPORT, hop.port, hop.bandwidth // DATA_PER_ACK, may_borrow=True)
            replies = rule(1, back, hop.downstream is None) | {"sport_range": ports}
            yield hop.upstream, replies, acks if hop.protocol == "tcp" else None
        if hop.downstream is not None:
            lane = Lane(*there, protocol, DPORT, hop.port, hop.bandwidth)
            yield hop.downstream, rule(0, there, hop.upstream is None) | {"dport_range": ports}, lane

    def _rule(self, rank: int) -> Fields:
        return {"priority": self.options.rule_priority + rank, "protocol": self._tag.protocol}

    def _keep_up(self, stale: bool = False) -> None:
        """Costs next to nothing unless the file has changed, or somebody has changed the kernel's network."""
        changes = self._kernel.changes()
        fallen = any(not port.shaper.stands and not port.trouble for port in self._ports.values())
        if self._wiring is None or not (stale or changes or fallen):
            return
        self._faults = []
        try:
            self._mend(self._wiring)
            for rules in self._rules.values() if RULE_DELETED in changes else ():
                for rule in rules:
                    self._kernel.do("rule add", THERE, **rule)
        except DataplaneError as error:
            self._faults.append(str(error))

    def _mend(self, wiring: Wiring) -> None:
        kernel, tag = self._kernel, self._tag
        if not kernel.do("addr dump", family=socket.AF_INET, local=wiring.ip):
            kernel.do("addr add", index=_LOOPBACK, address=wiring.ip, prefixlen=32, label=tag.label)
        for key in self._ports.keys() - wiring.wires.keys():
            self._ports.pop(key).close()
        for key, wire in wiring.wires.items():
            if key not in self._ports:
                self._ports[key] = Port(kernel, tag, next(self._tables), wire)
            try:
                self._ports[key].mend(wiring.ip, wire, transit=len(wiring.wires) > 1)
            except DataplaneError as error:
                self._ports[key].trouble = str(error)
                self._faults.append(str(error))
        self._mend_other_routes(wiring)

    def _mend_other_routes(self, wiring: Wiring) -> None:
        kernel, ours = self._kernel, {"table": self._tag.tables[0], "proto": self._tag.protocol}
        wanted: dict[str, Fields] = {wiring.ip_range: {"type": "unreachable"}} if wiring.ip_range else {}
        for port in self._ports.values():
            if port.way_out:
                wanted |= dict.fromkeys(port.wire.routes, port.way_out)
        for destination in self._routes.keys() - wanted.keys():
            kernel.do("route del", GONE, dst=destination, **ours, type=self._routes[destination].get("type", "unicast"))
        self._routes = wanted
        for destination, way in wanted.items():
            kernel.do("route replace", dst=destination, **ours, **way)
        kernel.do("rule add", THERE, **self._rule(2), table=self._tag.tables[0])


def _packets(hop: Hop) -> tuple[str, str, str, int]:
    """All by which the kernel tells one call from another."""
    return hop.source_ip, hop.destination_ip, hop.protocol, hop.port
