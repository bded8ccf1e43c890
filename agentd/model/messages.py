"""What neighbours say to each other."""

from typing import NamedTuple

from agentd.model.adverts import Advert
from agentd.model.calls import Call, Cause
from agentd.model.dtl import Stack, Step
from agentd.model.edges import EdgeId
from agentd.model.feedback import Loads
from agentd.model.names import Name
from agentd.model.qos import Metrics

LONGEST_DETAIL = 400


class BadMessage(Exception):
    """The peer's mistake, not ours. It is raised before the message has changed anything."""


class Flood(NamedTuple):
    advert: Advert
    lifetime: int
    distance: int = 0
    """For a variant, the configured delay that it has travelled since its port."""


class Leader(NamedTuple):
    """Who leads the sender's outermost group that this link leaves."""

    name: Name


class Resend(NamedTuple):
    """Asks for every advert in scope, as on a new stream: the sender refused some, and now has room."""


class Setup(NamedTuple):
    reference: int
    call: Call
    stack: Stack
    visited: tuple[Name, ...]
    spent: Metrics
    extra_hops: int
    retries_left: int
    crankbacks: int
    predict: bool = True
    doubted: bool = False
    """Whether a prediction has turned this call back, so that refusing it would be a guess."""
    feedback: bool = False
    """Whether the answer is to bring `loads`."""
    price: int = 0
    """The sum over the links so far, from the first whose `admission` asked for it. 0 if none has."""


class Connect(NamedTuple):
    reference: int
    path: tuple[Name, ...]
    spent: Metrics
    crankbacks: int
    loads: Loads = ()
    destination_ip: str = ""
    """Only for a call with a match."""


class Block(NamedTuple):
    """Why a call is coming back."""

    cause: Cause
    edge: EdgeId
    """The step that failed; the node that chose it may try again."""
    leave_out: bool = True
    """False when a bound broke: the step is usable, and `needs` says what the route really takes."""
    needs: tuple[Step, ...] = ()
    retries_left: int = 0
    crankbacks: int = 0
    predicted: bool = False
    """Whether this block is a guess."""
    doubted: bool = False
    detail: str = ""
    """With the cause `dataplane`: where and why."""


class Release(NamedTuple):
    reference: int
    block: Block | None = None
    loads: Loads = ()


Signal = Setup | Connect | Release
Message = Flood | Leader | Resend | Signal


def plain_detail(text: str) -> str:
    """Short, and safe to show on a terminal."""
    return "".join(char if char.isprintable() else " " for char in text[:LONGEST_DETAIL])
