"""Measurements as people write them."""

from math import floor, log10

_MOST_DECIMALS = 6


def format_interval(mean: float | None, half_width: float | None, factor: float = 1) -> str | None:
    """Like `4.21 ± 0.35`: to two digits of the half-width, or with none to two decimals."""
    if mean is None:
        return None
    mean *= factor
    decimals = min(_MOST_DECIMALS, max(0, 1 - floor(log10(half_width * factor)))) if half_width else 2
    return f"{mean:z,.{decimals}f}" + ("" if half_width is None else f" ± {half_width * factor:,.{decimals}f}")
