"""The Topology Zoo gives a link's speed in up to three ways, in GraphML and GML alike."""

import re

from agentd.network.importers.records import Attributes, Parsed, Source
from agentd.network.importers.tables.quantities import is_absent, line_rate, scale_of

RAW = "LinkSpeedRaw"
_SPEED = re.compile(
    r"\b(?:([0-9]{1,6}(?:\.[0-9]{1,6})?) ?([kmgt])(?:bps|b/s|bits?(?:/s(?:ec)?)?|b?e|b|ige)?"
    r"|(?:oc|stm|sts|ds|[te])[ -]?[0-9]{1,4}c?|gige|gbe|ge|fe|(?:fast|gigabit) ethernet)\b",
    re.IGNORECASE,
)


def with_zoo_speeds(source: Source, parsed: Parsed) -> Parsed:
    """Puts them all under one name, which reads as a capacity."""
    if not any(key in link.values for link in parsed.links for key in (RAW, "LinkSpeedUnits", "LinkLabel")):
        return parsed
    parsed.format = f"Topology Zoo {parsed.format}"
    if source.columns.get("capacity", RAW) != RAW:
        return parsed
    from_labels = 0
    for index, link in enumerate(parsed.links):
        values = {key: text for key, text in link.values.items() if not key.startswith("LinkSpeed")}
        if not is_absent(stated := _stated(link.values)):
            values[RAW] = stated
        elif speed := _speed_in(link.values.get("LinkLabel", "")):
            values[RAW] = f"{speed:.0f}bps"
            from_labels += 1
        parsed.links[index] = link._replace(values=values)
    if any(RAW in link.values for link in parsed.links):
        source.columns = {**source.columns, "capacity": RAW}
        parsed.units["capacity"] = "bps"
    source.note_count(from_labels, "link", "had a speed only in the text of 'LinkLabel', and it was taken from there")
    return parsed


def _stated(values: Attributes) -> str:
    if not is_absent(values.get(RAW, "")) or not re.fullmatch(r"[0-9]+\.?[0-9]*", values.get("LinkSpeed", "")):
        return values.get(RAW, "")
    return values["LinkSpeed"] + values["LinkSpeedUnits"] if "LinkSpeedUnits" in values else ""


def _speed_in(label: str) -> float | None:
    """Only where it has one speed and no other number: not a range, a bound or a bundle."""
    found = list(_SPEED.finditer(label[:200]))
    if len(found) != 1 or re.search(r"(?i)[0-9<>≤≥+]|\b(up to|under|over|less|more|than)\b", _SPEED.sub("", label)):
        return None
    number, prefix = found[0].groups()
    return float(number) * scale_of("bandwidth", prefix) if number else line_rate(found[0][0])
