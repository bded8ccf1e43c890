"""One link in the kernel: its interface, the table that leads out by it, and its queues."""

import errno
import socket
from typing import Any

from agentd.plugin import DataplaneError, Wire
from agentd_plugins.dataplane.host import check_settings
from agentd_plugins.dataplane.netlink import GONE, Meanings, Netlink, lacking
from agentd_plugins.dataplane.shaper import Shaper
from agentd_plugins.dataplane.tags import Tag

VXLAN_PORT = 4789
EVERYWHERE = "0.0.0.0/0"
LAST_RESORT = 1000
_UP, _PERMANENT = 0x1, 0x80


class Port:
    def __init__(self, kernel: Netlink, tag: Tag, table: int, wire: Wire) -> None:
        self._kernel, self._tag = kernel, tag
        self.table, self.wire = table, wire
        self.shaper = Shaper(kernel, tag)
        self.way_out: dict[str, Any] | None = None
        """The fields of a route by this link, while there can be one."""
        self.trouble = ""

    def mend(self, ip: str, wire: Wire, transit: bool) -> None:
        """Raises DataplaneError for what will not mend by itself."""
        kernel, self.way_out = self._kernel, None
        if (wire.interface, wire.tunnel) != (self.wire.interface, self.wire.tunnel):
            self._let_go()
        self.wire = wire
        # An interface that goes down takes its routes along, and packets must not then stray by the host's.
        self._route("replace", type="unreachable", priority=LAST_RESORT)
        if kernel.do("addr dump", family=socket.AF_INET, local=wire.next_hop):  # the kernel would take it
            raise DataplaneError(f"{wire.next_hop} is this host's own address; give the neighbour's as `next_hop`")
        link = self._tunnel(ip) if wire.tunnel else kernel.link(wire.interface)
        if link is None:
            raise DataplaneError(f"there is no interface {wire.interface}; `ip link` lists them")
        try:
            check_settings(wire.interface, transit, made_here=bool(wire.tunnel))
        except DataplaneError:
            if wire.tunnel:  # it takes its settings when it is made
                self._let_go()
            raise
        index = link["index"]
        self.shaper.mend(index, wire)
        if not link["flags"] & _UP:
            self.trouble = f"{wire.interface} is down; run `ip link set {wire.interface} up`"
            return
        way_out = {"oif": index, "gateway": wire.next_hop, "prefsrc": ip}
        if wire.tunnel:
            way_out["flags"] = ["onlink"]
            kernel.do("neigh replace", ifindex=index, dst=wire.next_hop, lladdr=_mac(wire.next_hop), state=_PERMANENT)
        astray = f"{wire.next_hop} is no neighbour on {wire.interface}; check `next_hop` against `ip address`"
        self._route("replace", dict.fromkeys((errno.ENETUNREACH, errno.EINVAL), astray), **way_out)
        self.way_out, self.trouble = way_out, ""

    def close(self) -> None:
        self._let_go()
        self._route("del", GONE, type="unreachable", priority=LAST_RESORT)

    def _let_go(self) -> None:
        self.shaper.close()
        self._route("del", GONE, type="unicast")
        link = self._kernel.link(self.wire.interface)
        if link and link.get("group") == self._tag.group:
            self._kernel.do("link del", GONE, index=link["index"])

    def _tunnel(self, ip: str) -> Any:
        name, tunnel = self.wire.interface, self.wire.tunnel
        assert tunnel is not None
        if link := self._kernel.link(name):
            if link.get("group") != self._tag.group:
                raise DataplaneError(f"there is an interface {name} already; give the tunnel another name")
            return link
        taken = {
            errno.EEXIST: f"another tunnel has the id {tunnel.id}; choose another",
            errno.EADDRINUSE: f"UDP port {VXLAN_PORT} is in use, and tunnels need it; stop what holds it",
        }
        self._kernel.do(
            "link add",
            {**lacking("VXLAN", "vxlan"), **taken},
            kind="vxlan",
            ifname=name,
            group=self._tag.group,
            address=_mac(ip),
            mtu=tunnel.mtu,
            state="up",
            vxlan_id=tunnel.id,
            vxlan_local=tunnel.local,
            vxlan_group=tunnel.remote,
            vxlan_port=VXLAN_PORT,
            vxlan_learning=0,
        )
        return self._kernel.link(name)

    def _route(self, command: str, meanings: Meanings | None = None, /, **fields: Any) -> None:
        self._kernel.do(
            f"route {command}", meanings, dst=EVERYWHERE, table=self.table, proto=self._tag.protocol, **fields
        )


def _mac(ip: str) -> str:
    """A tunnel's follows from its node's address, so neighbours need no ARP, and a restart changes nothing."""
    return (b"\x02\xad" + socket.inet_aton(ip)).hex(":")
