"""Quantities as people write them. Inside, bandwidth is an integer in bit/s and time one in microseconds."""

import re
from decimal import Decimal

from agentd.model.names import quoted

MILLISECOND = 1_000
SECOND = 1_000_000
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
DAY = 24 * HOUR

# Low enough that sums along any route fit the wire's 64 bits.
MAX_BANDWIDTH = 10**16
MAX_DURATION = 365 * DAY
MAX_COST = 10**12
MAX_RATE = 10**7

_QUANTITY = re.compile(r"\s*([+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,3})?)\s*([^0-9\s]*)\s*")
_BANDWIDTH_UNIT = re.compile(r"([kmgtp]?)(?:bps|b/s|bits?/s(?:ec)?|bits?)?", re.IGNORECASE)
_BYTE_UNIT = re.compile(r"[kKmMgGtTpP]?i?(?:B|Bps|B/[sS](?:ec)?|[bB]ytes?(?:/s)?)")
_PREFIXES = {"P": 10**15, "T": 10**12, "G": 10**9, "M": 10**6, "k": 10**3, "": 1}
_SCALES = {prefix.lower(): scale for prefix, scale in _PREFIXES.items()}
_TIME_UNITS = {
    **dict.fromkeys(("us", "µs", "μs"), 1),
    **dict.fromkeys(("ms", "msec"), MILLISECOND),
    **dict.fromkeys(("s", "sec", "second", "seconds"), SECOND),
    **dict.fromkeys(("m", "min", "minute", "minutes"), MINUTE),
    **dict.fromkeys(("h", "hour", "hours"), HOUR),
    **dict.fromkeys(("d", "day", "days"), DAY),
}


def _split(text: str, what: str, example: str) -> tuple[Decimal, str]:
    found = _QUANTITY.fullmatch(text) if len(text) < 100 else None
    if not found:
        if re.search(r"[0-9],[0-9]", text):
            raise ValueError(
                f"the comma in {quoted(text)} could mark decimals or thousands; "
                f"use a point for decimals and no separator, like 1.{example}"
            )
        if ends := re.fullmatch(r"([0-9][\w.]{0,20}) ?(?:-|–|\.\.| to ) ?([0-9][\w.]{0,20})", text):
            raise ValueError(f"{quoted(text)} is not {what}; a range, where allowed, is written [{ends[1]}, {ends[2]}]")
        raise ValueError(f"{quoted(text)} is not {what}; write it like {example}")
    number, unit = Decimal(found[1]), found[2]
    if number < 0:
        raise ValueError(f"{text} is negative; write it like {example}")
    if number and not unit:
        raise ValueError(f"{text} has no unit; write it like {found[1]}{example.lstrip('0123456789')}")
    return number, unit


def _whole(text: str, amount: Decimal, least: str, most: int, most_text: str) -> int:
    if amount > most:
        raise ValueError(f"{text} is too large; the most is {most_text}")
    if amount and not round(amount):
        raise ValueError(f"{text} is too small; the least is {least}")
    return round(amount)


def parse_bandwidth(text: str) -> int:
    number, unit = _split(text, "a bandwidth", "5Mbps")
    if _BYTE_UNIT.fullmatch(unit):
        raise ValueError(f"{text} could mean bytes or bits; write bits per second, like 100Mbps")
    found = _BANDWIDTH_UNIT.fullmatch(unit)
    if not found:
        raise ValueError(f"{quoted(unit)} is not a unit of bandwidth; use bps, kbps, Mbps, Gbps or Tbps")
    amount = number * _SCALES[found[1].lower()]
    return _whole(text, amount, "1bps", MAX_BANDWIDTH, format_bandwidth(MAX_BANDWIDTH))


def parse_duration(text: str) -> int:
    number, unit = _split(text, "a time", "5ms")
    scale = _TIME_UNITS.get(unit.lower() or "s")
    if scale is None:
        raise ValueError(f"{quoted(unit)} is not a unit of time; use us, ms, s, m, h or d")
    return _whole(text, number * scale, "1us", MAX_DURATION, format_duration(MAX_DURATION))


def parse_rate(text: str) -> float:
    """Calls per second."""
    number, unit = _split(text, "a rate", "5/s")
    period = _TIME_UNITS.get(unit[1:].lower()) if unit.startswith("/") else None
    if period is None:
        raise ValueError(f"{quoted(text)} is not a rate; write it like 5/s, 30/m or 100/h")
    rate = float(number * SECOND / period)
    if not SECOND / MAX_DURATION <= rate <= MAX_RATE:
        raise ValueError(f"{text} is out of range; a rate is from one call a year to {MAX_RATE}/s")
    return rate


def _scaled(amount: int, scale: int, digits: int | None) -> str:
    number = Decimal(amount) / scale
    return f"{(number if digits is None else round(number, digits)).normalize():f}"


def format_bandwidth(bandwidth: int, digits: int | None = None) -> str:
    """Exact, so that it parses back, unless rounded to `digits` decimals."""
    prefix, scale = next((pair for pair in _PREFIXES.items() if bandwidth >= pair[1]), ("", 1))
    return f"{_scaled(bandwidth, scale, digits)}{prefix}bps"


def format_duration(duration: int, digits: int | None = None) -> str:
    """Exact, so that it parses back, unless rounded to `digits` decimals."""
    for unit, scale in (("d", DAY), ("h", HOUR), ("m", MINUTE)):
        if duration and duration % scale == 0:
            return f"{duration // scale}{unit}"
    unit, scale = ("ms", MILLISECOND) if 0 < duration < SECOND else ("s", SECOND)
    return f"{_scaled(duration, scale, digits)}{unit}"


def seconds(duration: int) -> float:
    return duration / SECOND


def microseconds(duration: float) -> int:
    return round(duration * SECOND)
