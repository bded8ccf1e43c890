"""Which packets belong to a call."""

import re
from typing import NamedTuple

from agentd.model.names import quoted

_match = re.compile(r"(tcp|udp):([0-9]{1,5})", re.IGNORECASE | re.ASCII).fullmatch


class Match(NamedTuple):
    """The packets from a call's source to one port of its destination."""

    protocol: str
    port: int
    source_ip: str = ""
    """Empty if the source has no data plane."""

    def __str__(self) -> str:
        return f"{self.protocol}:{self.port}"


def parse_match(text: str) -> Match:
    found = _match(text)
    if not found or not 0 < int(found[2]) < 65536:
        raise ValueError(f"{quoted(text)} is not a match; write udp:5001 or tcp:5001, with a port from 1 to 65535")
    return Match(found[1].lower(), int(found[2]))
