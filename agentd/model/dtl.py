"""A route as it travels: a stack of designated transit lists (DTLs), one for each level."""

from collections.abc import Iterator
from typing import NamedTuple

from agentd.model.edges import EdgeId
from agentd.model.names import Name
from agentd.model.qos import Bounds, Metrics
from agentd.model.tuples import packed


class Step(NamedTuple):
    edge: EdgeId
    expected: Metrics
    """What it counts towards the bounds."""
    estimate: Metrics = ()
    """What it is likely to take, if that is more: a last leg counts nothing, but is not free."""
    variance: tuple[float, ...] = ()


class Dtl(NamedTuple):
    """The steps among one group's children. Those before `active` are done, or are being expanded above."""

    group: Name
    steps: tuple[Step, ...]
    active: int = 0
    quota: Bounds = ()
    """Felstaine's α, for a call with bounds: the most to spend on this list and on those above it."""
    start: Metrics = ()
    """What the call had spent when the list was written. What it has spent since is σ."""
    lead: Metrics = ()
    """The estimate of the chooser's own group, which the lists above cross before this one's steps."""


Stack = tuple[Dtl, ...]
"""The innermost level is last. Every list in it has a step left."""


def next_step(stack: Stack) -> Step:
    top = stack[-1]
    return top.steps[top.active]


def advanced(stack: Stack) -> Stack:
    """The stack once its next step is taken."""
    group, steps, active, quota, start, lead = stack[-1]
    if active + 1 == len(steps):
        return stack[:-1]
    return stack[:-1] + (packed(Dtl, (group, steps, active + 1, quota, start, lead)),)  # noqa: RUF005 (faster)


def steps_left(stack: Stack) -> Iterator[Step]:
    for dtl in reversed(stack):
        yield from dtl.steps[dtl.active :]
