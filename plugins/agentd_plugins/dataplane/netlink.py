"""The way to the kernel. Only this file imports pyroute2, and only when an agent starts to use it."""

import errno
import os
import socket
import struct
from collections.abc import Mapping
from typing import Any

from agentd.plugin import DataplaneError

PRIVILEGE = (
    "the agent lacks the privilege NET_ADMIN; run it as root, with `AmbientCapabilities=CAP_NET_ADMIN` under systemd, "
    "or with `--cap-add NET_ADMIN` under Docker"
)
GONE = dict.fromkeys((errno.ENOENT, errno.ESRCH, errno.ENODEV, errno.EADDRNOTAVAIL))
"""For a removal: it is not there, which is what was wanted."""
THERE = {errno.EEXIST: None}

RULE_DELETED = 33
_GROUPS = (1, 5, 7, 8, 24)
"""Links, and IPv4's addresses, routes, rules and sysctls."""

Meanings = Mapping[int, str | None]
"""By error number: what to tell the user, or None if it is no failure."""


def lacking(feature: str, module: str) -> Meanings:
    cure = f"the kernel has no {feature}; run `modprobe {module}` on the host, or use a kernel that has it"
    return dict.fromkeys((errno.ENOENT, errno.EOPNOTSUPP), cure)


class Netlink:
    """To be made and used on one thread, which runs no event loop."""

    def __init__(self) -> None:
        from pyroute2 import IPRoute, NetlinkDumpInterrupted, NetlinkError

        self._error, self._interrupted = NetlinkError, NetlinkDumpInterrupted
        self._echoing = IPRoute(groups=0, nlm_echo=True)  # or the kernel does not answer for a single qdisc
        self._route = IPRoute(groups=0)
        self._route.bind(groups=0)
        self._own_port = self._route.getsockname()[0]
        self._events = socket.socket(socket.AF_NETLINK, socket.SOCK_RAW | socket.SOCK_NONBLOCK, socket.NETLINK_ROUTE)
        self._events.bind((0, sum(1 << group - 1 for group in _GROUPS)))

    def do(self, request: str, meanings: Meanings | None = None, /, **fields: Any) -> list[Any] | None:
        """`request` is like "rule add". Returns the kernel's answers, or None after an error that is no failure."""
        subject, command = request.split()
        try:
            return list(getattr(self._route, subject)(command, **fields))
        except self._interrupted:  # somebody changed what was being listed
            return self.do(request, meanings, **fields)
        except self._error as error:
            known = {errno.EPERM: PRIVILEGE, **(meanings or {})}
            why = known.get(error.code, f"the kernel refused `{request}`: {os.strerror(error.code).lower()}")
            if why is None:
                return None
            raise DataplaneError(why) from None

    def link(self, name: str) -> Any:
        found = self.do("link get", GONE, ifname=name)
        return found[0] if found else None

    def qdisc(self, index: int, parent: int) -> Any:
        """One alone, or None: a listing has an entry for every call."""
        try:
            answers = self._echoing.tc("get", index=index, parent=parent)
        except self._error:
            return None
        return next((answer for answer in answers if answer.get("kind")), None)

    def changes(self) -> set[int]:
        """The types of the messages that tell of others' changes since the last time."""
        types: set[int] = set()
        while True:
            try:
                _, kind, _, _, port = struct.unpack_from("=IHHII", self._events.recv(16))
            except BlockingIOError:
                return types
            except OSError:  # too many to keep, so anything may have happened
                types.add(RULE_DELETED)
            else:
                if port != self._own_port:
                    types.add(kind)
