"""Network addresses, written host:port."""

import ipaddress
import re
from typing import NamedTuple

from agentd.model.names import quoted

_ADDRESS = re.compile(r"(?:\[([0-9A-Fa-f:.]+)\]|([A-Za-z0-9_.-]{1,253})):([0-9]{1,5})")


def _is_host(text: str) -> bool:
    """What looks like an IP address must be one."""
    try:
        return not re.fullmatch(r"[0-9.]+|.*:.*", text) or ipaddress.ip_address(text) is not None
    except ValueError:
        return False


class Address(NamedTuple):
    host: str
    port: int

    @classmethod
    def parse(cls, text: object) -> "Address":
        found = _ADDRESS.fullmatch(text) if isinstance(text, str) else None
        if not found or not 0 < int(found[3]) < 65536 or not _is_host(found[1] or found[2]):
            raise ValueError(
                f"{quoted(text)} is not an address; write host:port with a port from 1 to 65535, "
                'like 127.0.0.1:7001 or "[::1]:7001"'
            )
        return cls(found[1] or found[2], int(found[3]))

    @property
    def is_loopback(self) -> bool:
        try:
            return ipaddress.ip_address(self.host).is_loopback
        except ValueError:
            return self.host == "localhost"

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"
