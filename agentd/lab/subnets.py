"""A free range of addresses for a lab's networks."""

import random
import socket
from collections.abc import Iterable
from ipaddress import IPv4Network, ip_network

import psutil

from agentd.config.errors import AgentdError
from agentd.lab.docker import docker, inspect
from agentd.lab.state import LabState

POOLS = (IPv4Network("198.19.0.0/16"), IPv4Network("10.208.0.0/12"))
"""The first is set aside for test networks (RFC 2544), as is 198.18.0.0/16, which deployments take."""


def free_range(prefix: int, labs: Iterable[LabState]) -> IPv4Network:
    networks = inspect("network", docker("network", "ls", "--quiet").split())
    names = [pool["Subnet"] for network in networks for pool in network["IPAM"]["Config"] or () if "Subnet" in pool]
    names += [lab.subnet for lab in labs if lab.subnet]
    names += [
        f"{address.address}/{address.netmask or 32}"
        for addresses in psutil.net_if_addrs().values()
        for address in addresses
        if address.family == socket.AF_INET
    ]
    taken = [ip_network(name, strict=False) for name in names]
    for pool in POOLS:
        ranges = list(pool.subnets(new_prefix=prefix)) if prefix >= pool.prefixlen else []
        if free := [one for one in ranges if not any(other.version == 4 and other.overlaps(one) for other in taken)]:
            return random.SystemRandom().choice(free)
    raise AgentdError(f"no /{prefix} is free in {' or '.join(map(str, POOLS))}; stop other labs")
