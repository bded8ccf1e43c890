"""For the few named tuples that are made at every hop of every call."""

from collections.abc import Callable
from typing import TypeVar

Named = TypeVar("Named", bound=tuple[object, ...])

packed: Callable[[type[Named], tuple[object, ...]], Named] = tuple.__new__
"""`packed(Point, (x, y))` is `Point(x, y)` in half the time. It fills in no defaults, so give every field."""
