"""Measurements as people write them."""

from math import floor, log10

_MOST_DECIMALS = 6


def format_interval(mean: float | None, half_width: float | None, factor: float = 1) -> str | None:
    """Like `4.21 ± 0.35`: to two digits of the half-width, or with none to three of the mean."""
    if mean is None:
        return None
    mean *= factor
    size, digits = (half_width * factor, 2) if half_width else (abs(mean), 3)
    decimals = min(_MOST_DECIMALS, max(0, digits - 1 - floor(log10(size)))) if size else 0
    return f"{mean:z,.{decimals}f}" + ("" if half_width is None else f" ± {half_width * factor:,.{decimals}f}")
