"""Checks the arguments that count something."""

from math import inf
from numbers import Integral

from agentd.config.errors import InputError
from agentd.model.names import quoted


def whole_number(flag: str, given: object, least: float = -inf, most: float = inf) -> int:
    """numpy's integers are as good as Python's."""
    if not isinstance(given, Integral):
        raise InputError(f"{flag}: expected a whole number, but found {quoted(given)}")
    if not least <= (number := int(given)) <= most:
        raise InputError(f"{flag}: {number} is out of range; give a whole number from {least:,} to {most:,}")
    return number
