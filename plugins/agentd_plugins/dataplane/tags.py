"""How what the agent puts in the kernel is told from all else, and swept away."""

import socket
from typing import NamedTuple

from agentd_plugins.dataplane.netlink import GONE, Netlink

ROOT = 0xFFFFFFFF
"""The parent of an interface's first qdisc."""
TABLES = 100_000


class Tag(NamedTuple):
    protocol: int
    """Of rules and routes."""

    @property
    def tables(self) -> range:
        """The first is for packets of no call, and each link has one of the others."""
        return range(self.protocol * TABLES, (self.protocol + 1) * TABLES)

    @property
    def handle(self) -> int:
        """Of root qdiscs."""
        return (0x7A00 + self.protocol) << 16

    @property
    def group(self) -> int:
        """Of tunnels."""
        return self.tables.start

    @property
    def label(self) -> str:
        """Of the node's address."""
        return f"lo:agentd{self.protocol}"


def sweep(kernel: Netlink, tag: Tag) -> None:
    for rule in kernel.do("rule dump", family=socket.AF_INET) or ():
        if rule.get("protocol") == tag.protocol and (table := rule.get("table")) in tag.tables:
            kernel.do("rule del", GONE, priority=rule.get("priority") or 0, table=table, protocol=tag.protocol)
    for route in kernel.do("route dump", family=socket.AF_INET, proto=tag.protocol) or ():
        if route.get("table") in tag.tables:
            place = {"dst": f"{route.get('dst') or '0.0.0.0'}/{route['dst_len']}", "table": route.get("table")}
            kernel.do("route del", GONE, **place, proto=tag.protocol, type=route["type"])
    for link in kernel.do("link dump") or ():
        if link.get("group") == tag.group:
            kernel.do("link del", GONE, index=link["index"])
        else:
            clear_qdisc(kernel, tag, link["index"])
    for address in kernel.do("addr dump", family=socket.AF_INET) or ():
        if address.get("label") == tag.label:
            kernel.do("addr del", GONE, index=address["index"], address=address.get("address"), prefixlen=32)


def clear_qdisc(kernel: Netlink, tag: Tag, index: int) -> None:
    root = kernel.qdisc(index, ROOT)
    if root and (root["handle"], root.get("kind")) == (tag.handle, "htb"):
        kernel.do("tc del", GONE, index=index, handle=tag.handle, parent=ROOT)
