"""SNDlib's networks, in its native format and in XML. They are design problems, so most have no capacity yet."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from agentd.model.names import quoted
from agentd.network.importers.formats.xml_tree import Element
from agentd.network.importers.records import Pairing, Parsed, Place, Record, Source

_SECTION = re.compile(r"(META|NODES|LINKS|DEMANDS|ADMISSIBLE_PATHS)\s*(?:\(\s*(\))?)?", re.IGNORECASE)
_NODE = re.compile(r"([^\s()]+)\s*(?:\(\s*(?:([^\s()]+?),?\s+([^\s()]+)\s*)?\))?")
_BETWEEN = re.compile(r"[^\s()]+\s*\(\s*([^\s()]+)\s+([^\s()]+)\s*\)([^()]*)(?:\(([^()]*)\))?")
_FORMS = {
    "NODES": "a node, like `Gdansk ( 18.6 54.2 )`",
    "LINKS": "a link, like `L1 ( Gdansk Warsaw ) 0 0 0 0 ( 155 156 )`",
    "DEMANDS": "a demand, like `D1 ( Gdansk Warsaw ) 1 195 UNLIMITED`",
}


class _Network:
    def __init__(self, source: Source, format: str) -> None:
        self._source = source
        self.parsed = Parsed(format, Pairing.ALWAYS)
        self._modules: Counter[bool] = Counter()

    def set_unit(self, text: str) -> None:
        if found := re.fullmatch(r"([KMGT]?)BITPERSEC", text.strip().upper()):
            self.parsed.units = dict.fromkeys(("capacity", "demand"), f"{found[1].replace('K', 'k')}bps")
        elif text.strip():
            self._source.notes.append(f"the unit {quoted(text.strip())} dropped: it is none like MBITPERSEC")

    def add_link(self, place: Place, ends: Sequence[str | None], installed: str, modules: Sequence[str]) -> None:
        capacity = installed
        if not self._number(place, installed) and modules:
            capacity = max(modules, key=lambda module: self._number(place, module))
            self._modules[len(modules) > 1] += 1
        self.parsed.add_link(self._source, place, ends[0], ends[1], {"capacity": capacity})

    def finish(self, geographic: bool) -> Parsed:
        for several, links in sorted(self._modules.items()):
            which = "the largest module" if several else "the one module"
            self._source.note_count(links, "link", f"had no capacity installed, and got {which} that could be")
        if geographic:
            for key, at in self.parsed.nodes.items():
                self.parsed.nodes[key] = {"longitude": at["x"], "latitude": at["y"]} if at else {}
        elif any(self.parsed.nodes.values()):
            self._source.notes.append("coordinates taken as pixels, which give no delay")
        if self.parsed.links:
            self._source.notes.append("SNDlib's costs dropped: they are prices of building, not of routing")
        return self.parsed

    def _number(self, place: Place, text: str) -> float:
        try:
            return float(text.replace(",", "."))
        except ValueError:
            raise self._source.error(place, "a capacity is not a number; write it like 155.0") from None


def read_sndlib_native(source: Source) -> Parsed:
    network = _Network(source, "SNDlib native")
    for section, line, text in _entries(source):
        found = (_NODE if section == "NODES" else _BETWEEN).fullmatch(text)
        if section == "META":
            if text.partition("=")[0].strip().lower() == "unit":
                network.set_unit(text.partition("=")[2])
        elif not found or (section != "NODES" and len(found[3].split()) < 2):
            raise source.error(line, f"expected {_FORMS[section]}; mend the line, or close the section with )")
        elif section == "NODES":
            network.parsed.add_node(source, line, found[1], {"x": found[2], "y": found[3]} if found[2] else {})
        elif section == "LINKS":
            network.add_link(line, found.groups(), found[3].split()[0], (found[4] or "").split()[::2])
        else:
            network.parsed.demands.append(Record(found[1], found[2], line, {"volume": found[3].split()[1]}))
    # This format does not say when coordinates are pixels, but those are whole numbers, or too large for degrees.
    coordinates = [text for at in network.parsed.nodes.values() for text in at.values()]
    return network.finish(geographic=any(re.search(r"[.,][0-9]*[1-9]", text) for text in coordinates))


def _entries(source: Source) -> Iterator[tuple[str, int, str]]:
    section, opened, depth = "", 0, 0
    for line, text in source.lines():
        text = re.split(r"\s#", text)[0].strip()
        if not depth:
            if found := _SECTION.fullmatch(text):
                section, opened, depth = found[1].upper(), line, int(not found[2])
            elif opened:
                raise source.error(line, "expected a section, like `LINKS (`; start other lines with #")
        elif text == "(" and line == opened + 1:
            continue
        elif section == "ADMISSIBLE_PATHS":
            depth = max(0, depth + text.count("(") - text.count(")"))
        elif text == ")":
            depth = 0
        else:
            yield section, line, text
    if depth:
        raise source.error(opened, f"the section {section} is never closed; is the file cut short? Add the )")


def read_sndlib_xml(source: Source, root: Element) -> Parsed:
    network = _Network(source, "SNDlib XML")
    network.set_unit(root.text_of("meta", "unit") or "")
    for node in root.all("networkStructure", "nodes", "node"):
        at = {axis: node.text_of("coordinates", axis) or "" for axis in "xy"}
        network.parsed.add_node(source, node.line, node.attributes.get("id"), at if any(at.values()) else {})
    for link in root.all("networkStructure", "links", "link"):
        modules = [module.text for module in link.all("additionalModules", "addModule", "capacity")]
        installed = link.text_of("preInstalledModule", "capacity") or "0"
        network.add_link(link.line, (link.text_of("source"), link.text_of("target")), installed, modules)
    for demand in root.all("demands", "demand"):
        one, other, volume = map(demand.text_of, ("source", "target", "demandValue"))
        if not one or not other or not volume:
            raise source.error(demand.line, "the demand is not whole; give its source, target and demandValue")
        network.parsed.demands.append(Record(one, other, demand.line, {"volume": volume}))
    kinds = [nodes.attributes.get("coordinatesType") for nodes in root.all("networkStructure", "nodes")]
    return network.finish(geographic="geographical" in kinds)
