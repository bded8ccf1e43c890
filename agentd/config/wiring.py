"""The values by which an agent's file tells a data plane about addresses and interfaces."""

import re
from ipaddress import IPv4Address, IPv4Network
from typing import Annotated

from pydantic import AfterValidator, Field

from agentd.model.names import quoted
from agentd.plugin.options import Settings

_interface_name = re.compile(r"[A-Za-z0-9_][A-Za-z0-9_.-]{0,14}").fullmatch


def _ip(text: str) -> str:
    try:
        address = IPv4Address(text)
    except ValueError:
        raise ValueError(f"{quoted(text)} is not an IPv4 address; write one like 10.255.0.1, with no prefix") from None
    if address.is_loopback or address.is_multicast or address.is_unspecified or address.is_reserved:
        raise ValueError(f"packets cannot be routed to {address}; choose an address like 10.255.0.1")
    return str(address)


def _range(text: str) -> str:
    try:
        return str(IPv4Network(text))
    except ValueError:
        raise ValueError(f"{quoted(text)} is not a range; write one like 10.255.0.0/16, or one address") from None


def _interface(text: str) -> str:
    if not _interface_name(text):
        raise ValueError(f"{quoted(text)} is not an interface's name; use up to 15 letters, digits and _ - .")
    return text


Ip = Annotated[str, AfterValidator(_ip)]
IpRange = Annotated[str, AfterValidator(_range)]
Interface = Annotated[str, AfterValidator(_interface)]


class TunnelSection(Settings):
    """A VXLAN tunnel, on UDP port 4789."""

    id: int = Field(ge=1, lt=2**24)
    """The same at both ends, and different for each of a node's tunnels."""
    local: Ip
    remote: Ip
    """The addresses between which it runs."""
    mtu: int = Field(1450, ge=576, le=65_000)
    """50 less than that of the network beneath."""
