"""Free ports on loopback."""

import random
import socket
from collections.abc import Iterable

from agentd.config.address import Address
from agentd.config.errors import AgentdError
from agentd.lab.state import LabState

HOST = "127.0.0.1"
PORTS = range(12_000, 32_000)
"""Below the ports that Linux and macOS hand to outgoing connections, so that a stopped agent's stays free."""


def free_addresses(count: int, labs: Iterable[LabState]) -> list[Address]:
    """Other labs' ports are left alone even while their agents are down."""
    taken: set[str] = set()
    for lab in labs:
        taken.update(lab.monitors.values(), *((agent.address, agent.metrics) for agent in lab.agents.values()))
    start = random.SystemRandom().randrange(len(PORTS))
    found = []
    for port in (*PORTS[start:], *PORTS[:start]):
        address = Address(HOST, port)
        if str(address) not in taken and _is_free(address):
            found.append(address)
            if len(found) == count:
                return found
    raise AgentdError(f"fewer than {count} ports from {PORTS[0]} to {PORTS[-1]} are free; stop other labs")


def _is_free(address: Address) -> bool:
    with socket.socket() as probe:
        try:
            probe.bind(address)
        except OSError:
            return False
    return True
