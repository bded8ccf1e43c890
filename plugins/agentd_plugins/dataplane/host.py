"""What the machine must offer, each with its cure."""

import errno
import platform
import re
import socket
import sys
from pathlib import Path

from agentd.plugin import DataplaneError
from agentd_plugins.dataplane.netlink import PRIVILEGE

_NET_ADMIN = 1 << 12
_PORTS_IN_RULES_SINCE = (4, 17)
_SETTINGS = Path("/proc/sys/net/ipv4/conf")


def claim(tag: int) -> socket.socket:
    """A lock on the tag in this network namespace, which ends with the process, however that does."""
    if sys.platform != "linux":
        raise DataplaneError("`linux` needs Linux; use a lab with --runtime docker")
    if tuple(map(int, re.findall(r"\d+", platform.release())[:2])) < _PORTS_IN_RULES_SINCE:
        raise DataplaneError(f"Linux {platform.release()} cannot route by port; use 4.17 or newer")
    capabilities = re.search(r"^CapEff:\s*(\w+)", Path("/proc/self/status").read_text(), re.MULTILINE)
    if capabilities and not int(capabilities[1], 16) & _NET_ADMIN:
        raise DataplaneError(PRIVILEGE)
    lock = socket.socket(socket.AF_UNIX)
    try:
        lock.bind(f"\0agentd-dataplane-{tag}")
    except OSError as error:
        lock.close()
        if error.errno != errno.EADDRINUSE:
            raise
        raise DataplaneError(
            "another agent has this network namespace's data plane; stop it, or give each agent its own namespace"
        ) from None
    return lock


def check_settings(interface: str, transit: bool, made_here: bool) -> None:
    """They are the host's, so they are never changed here."""
    wanted = {}
    if transit and not _setting(interface, "forwarding"):
        wanted["net.ipv4.ip_forward=1"] = "forward packets"
    # Even the loose filter drops a call's packets where no ordinary route leads back to their source.
    for name, place in (("all", "all"), (interface, "default" if made_here else interface.replace(".", "/"))):
        if _setting(name, "rp_filter"):
            wanted[f"net.ipv4.conf.{place}.rp_filter=0"] = "take packets that have no route back"
    if wanted:
        refused = " or ".join(dict.fromkeys(wanted.values()))
        raise DataplaneError(f"the kernel does not {refused}; run `sysctl -w {' '.join(wanted)}`")


def _setting(interface: str, name: str) -> int:
    try:
        return int((_SETTINGS / interface / name).read_text())
    except OSError as error:
        raise DataplaneError(f"cannot read {error.filename}: {error.strerror}; mount /proc") from None
