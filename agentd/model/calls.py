"""A call, and what can become of it."""

import re
from enum import StrEnum
from typing import NamedTuple

from agentd.model.matches import Match
from agentd.model.names import Name, quoted
from agentd.model.qos import Bounds, Metrics

_call_id = re.compile(r"[A-Za-z0-9_.:/@-]{1,128}").fullmatch


class Cause(StrEnum):
    NO_ROUTE = "no_route"
    UNREACHABLE = "unreachable"
    BANDWIDTH = "bandwidth"
    ADMISSION = "admission"
    BOUND = "bound"
    LINK_DOWN = "link_down"
    TIMEOUT = "timeout"
    OVERLOAD = "overload"
    """A node was at one of its `limits`."""
    DATAPLANE = "dataplane"
    """A node could not install its packets' path."""
    LEASE = "lease"
    """Its lease ran out. Only its source knows this one."""


class CallState(StrEnum):
    SETUP = "setup"
    ESTABLISHED = "established"
    REROUTING = "rerouting"


class Change(StrEnum):
    ESTABLISHED = "established"
    BLOCKED = "blocked"
    REROUTING = "rerouting"
    REROUTED = "rerouted"
    DROPPED = "dropped"
    RELEASED = "released"


class Call(NamedTuple):
    """A one-way reservation. Its id is unique at its source, and is kept when it is rerouted."""

    id: str
    source: Name
    destination: Name
    bandwidth: int
    bounds: Bounds = ()
    counted: bool = False
    """Part of a run's result, so every router tallies it apart from warm-up and other calls."""
    probe: bool = False
    """Admitted like any call, but reserves nothing."""
    match: Match | None = None
    """Its packets. With none, it only reserves."""


class CallEvent(NamedTuple):
    """What a source says of one of its calls."""

    change: Change
    call: Call
    path: tuple[Name, ...] | None = None
    spent: Metrics | None = None
    cause: Cause | None = None
    crankbacks: int = 0
    routed: bool = True
    setup_time: int = 0
    detail: str = ""
    """With the cause `dataplane`: where and why."""


def check_call_id(text: str) -> str:
    if not _call_id(text):
        raise ValueError(f"{quoted(text)} is not a call id; use up to 128 letters, digits and _ - . : / @")
    return text
