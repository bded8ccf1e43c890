"""Checks the arguments that several commands share. A mistake names the command line's flag."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from math import inf
from numbers import Integral

from agentd.config.errors import InputError
from agentd.model.names import quoted
from agentd.model.qos import Bounds, bounds_of
from agentd.model.units import MAX_COST, parse_bandwidth, parse_duration

PathLike = str | os.PathLike[str]
Amount = str | float
"""Text with a unit, or a number of bit/s or of seconds."""


@contextmanager
def argument(name: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None


def _read(parse: Callable[[str], int], amount: Amount, unit: str) -> int:
    return parse(amount if isinstance(amount, str) else f"{amount}{unit}")


def bandwidth_of(amount: Amount) -> int:
    with argument("--bandwidth"):
        if not (bandwidth := _read(parse_bandwidth, amount, "bps")):
            raise ValueError("it must be more than 0; write it like 5Mbps")
        return bandwidth


def duration_of(flag: str, amount: Amount | None) -> int | None:
    with argument(flag):
        return None if amount is None else _read(parse_duration, amount, "s")


def wait_of(flag: str, amount: Amount | None) -> int | None:
    """Unlike a file's quantities, a time-out or an interval may be a bare number: that is seconds to everyone."""
    bare = isinstance(amount, str) and amount.replace(".", "", 1).isdigit()
    return duration_of(flag, f"{amount}s" if bare else amount)


def whole_number(flag: str, given: object, least: float = -inf, most: float = inf) -> int:
    """numpy's integers are as good as Python's."""
    if not isinstance(given, Integral):
        raise InputError(f"{flag}: expected a whole number, but found {quoted(given)}")
    if not least <= (number := int(given)) <= most:
        raise InputError(f"{flag}: {number} is out of range; give a whole number from {least:,} to {most:,}")
    return number


def bounds_from(max_delay: Amount | None, max_jitter: Amount | None, max_cost: int | None) -> Bounds:
    if max_cost is not None and not (isinstance(max_cost, int) and 0 <= max_cost <= MAX_COST):
        raise InputError(f"--max-cost: {max_cost} is out of range; give a whole number from 0 to {MAX_COST}")
    return bounds_of(duration_of("--max-delay", max_delay), duration_of("--max-jitter", max_jitter), max_cost)


def one_of(name: str, given: str, *choices: str) -> str:
    if given not in choices:
        raise InputError(f"{name}: {quoted(given)} is not a choice; use {' or '.join(choices)}")
    return given
