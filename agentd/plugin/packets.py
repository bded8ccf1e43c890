"""What a data plane is told, and what it answers. Addresses are IPv4, as text."""

from collections.abc import Mapping
from typing import NamedTuple

from agentd.model.names import Name

WireKey = tuple[Name, str]
"""The neighbour and the link's id."""


class DataplaneError(Exception):
    """What a data plane cannot do, with the cure. It is shown as it is, with no traceback."""


class Hop(NamedTuple):
    """One call's packets at one node."""

    source: Name
    destination: Name
    source_ip: str
    destination_ip: str
    """Either is empty if that node has no `ip`."""
    protocol: str
    port: int
    bandwidth: int
    upstream: WireKey | None
    """None at the source."""
    downstream: WireKey | None
    """None at the destination."""


class Tunnel(NamedTuple):
    id: int
    local: str
    remote: str
    mtu: int


class Wire(NamedTuple):
    """How packets leave by one link."""

    interface: str
    next_hop: str
    capacity: int
    delay: int = 0
    """To be emulated."""
    tunnel: Tunnel | None = None
    """If given, the data plane makes the interface."""
    routes: tuple[str, ...] = ()
    """Where packets of no call go by this link."""
    control_ports: tuple[int, ...] = ()
    """The TCP ports of the agents at both ends, whose messages no flood may hold up."""


class Wiring(NamedTuple):
    ip: str
    ip_range: str
    wires: Mapping[WireKey, Wire]
    """Of the links that name an interface."""


class Carried(NamedTuple):
    """What has left by one link. Each only ever grows."""

    call_bytes: int = 0
    call_drops: int = 0
    other_bytes: int = 0
    other_drops: int = 0
    """Drops are in packets."""
