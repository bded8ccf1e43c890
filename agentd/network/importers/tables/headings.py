"""What a column or an attribute holds, by its name: `Link Delay (ms)` is a delay, in ms."""

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from agentd.model.names import quoted, suggestion
from agentd.network.importers.records import Source

Roles = Mapping[str, str]
"""For each role, the words that name it, the likeliest first."""

LINK_ROLES = {
    "capacity": "capacity bandwidth bw cap speed bitrate datarate rate capacities",
    "delay": "delay latency propagation",
    "jitter": "jitter delayvariation",
    "cost": "cost metric weight igp",
    "length": "distance length dist len",
}
_BANDWIDTH_UNIT = (
    r"[kmgt]?i?(?:bps|b[/_]s(?:ec)?|(?:bit|byte)s?(?:[/_p]?s(?:ec)?)?)|[kmgt]b"
    r"|(?:kilo|mega|giga|tera)(?:bit|byte)s?(?:/s)?"
)
_UNIT = rf"{_BANDWIDTH_UNIT}|[numµμ]s(?:ecs?)?|(?:nano|micro|milli)?sec(?:ond)?s?|km|miles?|met(?:er|re)s"
_SHORT_UNIT = rf"{_UNIT}|mi|[kmgts]"
_WITH_UNIT = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"(.*?)\s*[(\[{{]\s*(?:in\s+)?({_SHORT_UNIT})\s*[)\]}}]",
        r"(.*?(?:time|holding|duration|arrival|start))[\s_(\[]+(?:in\s+)?(min(?:utes)?|h|hours)[)\]]?",
        rf"()({_UNIT})",
        rf"(.+?)[\s_,/.-]+(?:in[\s_]+)?({_SHORT_UNIT})",
        rf"(.*?(?:capacity|bandwidth|bw|speed|rate|delay|latency|jitter|distance|dist|length|time))(?:in)?({_UNIT})",
        rf"(.*?)(?:^|[\s_,(\[])(?:in[\s_]+)?({_UNIT})[\s_,)\]]+(.+)",
    )
]
_PER_SECOND = re.compile(r"[\s_]*(?:/|per)[\s_]*s(?:ec(?:ond)?)?(?![a-z])", re.IGNORECASE)
_STRANGE_UNIT = re.compile(
    rf"(.*?)\s*[(\[]\s*(?:in\s+)?([x×*]?\s*[0-9][0-9.,^e]*\s*(?:{_SHORT_UNIT})|[x×*]\s*[0-9][0-9.,^e]*"
    r"|\w+/s|pps|ft|feet|%|ticks|slots|erl(?:angs?)?|[kmg]?hz)\s*[)\]]",
    re.IGNORECASE,
)
"""Plainly a unit, but none of ours. It is kept, so that bare numbers are refused, not misread."""
_NOT_THE_LINKS_OWN = re.compile(
    r"used|free|avail.*|residual|reserved|util.*|rtt|round|loss|error|drop.*|queue.*|buffer|var.*|std.*|units?"
)
_VAGUE = ("rate", "length", "len", "cap", "weight")
"""There are failure rates and packet lengths too, so these need a word of the link beside them."""
_OF_THE_LINK = re.compile(
    r"data|bit|line|port|max.*|total|nominal|trans.*|fib..|cable|span|route|path|igp|ospf|isis|te"
)

_FILLER = "(?:node|router|switch|site|city|device|host|name|id|endpoint|end|point|pop|vertex|side|location|object)*"
_SURE_ENDS = (
    "source|src|from|origin|orig|start|tail|local|init|ingress|von|quelle|origen|origem|origine|parent",
    "target|tgt|destination|dest|dst|to|sink|head|remote|term|egress|peer|neighbou?r|end|nach|ziel|destino|child",
)
_LIKELY_ENDS = ("1|a|u|i|s|one|left|", "2|b|z|v|j|t|d|two|right")


class Heading(NamedTuple):
    words: tuple[str, ...]
    unit: str | None


@lru_cache(maxsize=1024)
def heading(name: str) -> Heading:
    name = _PER_SECOND.sub("/s", name[:100].strip())
    found = next(filter(None, (pattern.fullmatch(name) for pattern in (*_WITH_UNIT, _STRANGE_UNIT))), None)
    base = " ".join([found[1], *found.groups()[2:]]) if found else name
    base = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", base).lower()
    words = [word for word in re.findall(r"[^\W_]+", base) if word not in ("link", "edge")]
    return Heading(tuple(words), found[2] if found else None)


def squashed(name: str) -> str:
    return "".join(heading(name).words)


def role_of_unit(unit: str) -> str | None:
    if re.fullmatch(rf"{_BANDWIDTH_UNIT}|[kgt]|(?-i:M)|gb?e", unit, re.IGNORECASE):
        return "capacity"
    if re.fullmatch(r"km|mi|miles?|met(?:er|re)s", unit, re.IGNORECASE):
        return "length"
    return "delay" if unit != "m" and re.fullmatch(_SHORT_UNIT, unit, re.IGNORECASE) else None


def by_role(names: Iterable[str], roles: Roles, loosely: bool = False) -> dict[str, str]:
    """`loosely`, one word of a name is enough, or a unit alone."""
    candidates = []
    for order, name in enumerate(names):
        words, unit = heading(name)
        whole = re.sub("^(link|edge)", "", "".join(words))
        own = not any(map(_NOT_THE_LINKS_OWN.fullmatch, words))
        for role, known in roles.items():
            for rank, word in enumerate(known.split()):
                if word == whole or (loosely and word in words and own and _is_telling(word, words, role, unit)):
                    candidates.append((word != whole, rank, order, role, name))
        if loosely and not words and unit and (implied := role_of_unit(unit) or "") in roles:
            candidates.append((True, 99, order, implied, name))
    chosen: dict[str, str] = {}
    for *_, role, name in sorted(candidates):
        if role not in chosen and name not in chosen.values():
            chosen[role] = name
    return chosen


def _is_telling(word: str, words: Sequence[str], role: str, unit: str | None) -> bool:
    return word not in _VAGUE or any(map(_OF_THE_LINK.fullmatch, words)) or role_of_unit(unit or "") == role


def unit_column(name: str, names: Iterable[str]) -> str | None:
    """The column that has the unit of each of this one's cells: `delay unit`, or else just `unit`."""
    by_words = {squashed(other).removesuffix("s"): other for other in names}
    return by_words.get(f"{squashed(name)}unit") or by_words.get("unit")


def end_columns(names: Sequence[str], sure: bool) -> tuple[int, int] | None:
    """Names like `node1` and `B` are not `sure`: they could be those of nodes."""
    plain = [re.sub(r"[\W_]+", "", name[:60].lower()) for name in names]
    for ends in (_SURE_ENDS, *([] if sure else [map("|".join, zip(_SURE_ENDS, _LIKELY_ENDS, strict=True))])):
        ones, others = (
            [index for index, name in enumerate(plain) if name and re.fullmatch(f"{_FILLER}(?:{end}){_FILLER}", name)]
            for end in ends
        )
        # A bare `name` or `id` is an end only where nothing else is, and `from_id` goes with `to_id`.
        pairs = [
            (plain[one] in ("id", "name"), plain[one].endswith("id") != plain[other].endswith("id"), other, one)
            for other in others[:20]
            for one in ones[:20]
            if one != other
        ]
        if pairs:
            *_, other, one = min(pairs)
            return one, other
    return None


def find_column(wanted: str, names: Sequence[str], numbered: Sequence[str]) -> str | None:
    """By its name in any letter case, with or without its unit, or by its number from 1."""
    wanted = wanted.strip()
    for alike in (str, str.lower, squashed):
        if found := [name for name in names if alike(wanted) and alike(name) == alike(wanted)]:
            return found[0]
    if re.fullmatch("[0-9]{1,6}", wanted) and 0 < int(wanted) <= len(numbered):
        return numbered[int(wanted) - 1]
    return None


def chosen_column(source: Source, role: str, names: Sequence[str], numbered: Sequence[str]) -> str:
    wanted = source.columns[role]
    found = find_column(wanted, names, numbered)
    if found is None:
        cure = suggestion(wanted, [name[:60] for name in names[:200]])
        raise source.error(f"columns.{role}", f"the file has no column or attribute {quoted(wanted)}; {cure}")
    return found
