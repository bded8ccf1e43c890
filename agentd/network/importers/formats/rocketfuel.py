"""Rocketfuel's maps of ISPs: `.intra` files of latencies or weights, and `.cch` files of routers."""

import re
from itertools import islice

from agentd.network.importers.records import Pairing, Parsed, Source

_LINK = re.compile(r"(\S+)\s+(\S+)\s+([0-9][0-9.,]*)")
_ROUTER = re.compile(r"([0-9]+)\s+@(\S*)\s[^>]*->(.*)")
_NAMED_BY_CITY = re.compile(r"[^\s,;]+,\+[^\s,;]*[0-9]")


def is_rocketfuel(source: Source) -> bool:
    lines = [text for _, text in islice(source.lines(), 200)]
    if any(map(_ROUTER.fullmatch, lines)):
        return True
    links = list(filter(None, map(_LINK.fullmatch, lines)))
    by_name = source.path.suffix.lower() == ".intra"
    return len(links) > len(lines) / 2 and (by_name or any(_NAMED_BY_CITY.fullmatch(link[1]) for link in links))


def read_rocketfuel(source: Source) -> Parsed:
    if any(_ROUTER.fullmatch(text) for _, text in islice(source.lines(), 200)):
        return _read_routers(source)
    # The two kinds are laid out alike, and only the file's name tells them apart.
    name = source.path.name.lower()
    column = "latency" if "latenc" in name else "weight" if "weight" in name else "column 3"
    parsed = Parsed("a Rocketfuel map", Pairing.ALWAYS, units={"delay": "ms"}, column_names=["", "", column])
    for line, text in source.lines():
        found = _LINK.fullmatch(text)
        if not found and not parsed.links:
            source.notes.append(f"line {line} skipped: not data")
            continue
        if not found:
            raise source.error(line, "expected two routers and a number, like `Perth4160 Darwin1837 15`")
        for router in found.groups()[:2]:
            parsed.nodes.setdefault(router, {"group": router.rstrip("0123456789")})
        parsed.add_link(source, line, found[1], found[2], {column: found[3]})
    return parsed


def _read_routers(source: Source) -> Parsed:
    parsed = Parsed("a Rocketfuel map of routers", Pairing.ALWAYS, declares_nodes=False)
    external = 0
    for line, text in source.lines():
        if text.startswith("-"):
            external += 1
            continue
        found = _ROUTER.fullmatch(text)
        if not found:
            raise source.error(line, "expected a router, like `12 @Perth + bb (2) -> <13> <14> =name r0`")
        city = found[2].strip("?")
        parsed.add_node(source, line, found[1], {"label": city + found[1], "group": city})
        for neighbor in re.findall(r"<([0-9]+)>", found[3]):
            parsed.add_link(source, line, found[1], neighbor, {})
    source.note_count(external, "router", "of other networks dropped, with their links")
    return parsed
