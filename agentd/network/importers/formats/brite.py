"""The output of the BRITE generator."""

import re

from agentd.network.importers.records import Pairing, Parsed, Source

_HEADING = re.compile(r"(Nodes|Edges)\s*:\s*(?:\(\s*([0-9]{1,9})\s*\))?\s*:?", re.IGNORECASE)
_COLUMNS = {"nodes": "id x y in-degree out-degree AS", "edges": "id from to length delay bandwidth"}


def read_brite(source: Source) -> Parsed:
    parsed = Parsed("a BRITE topology", Pairing.IF_ALL, units={"capacity": "Mbps", "delay": "ms"})
    section = ""
    promised: dict[str, tuple[int, int]] = {}
    for line, text in source.lines():
        cells = text.replace("\0", "").split()
        if found := _HEADING.fullmatch(text):
            section = found[1].lower()
            promised |= {section: (line, int(found[2]))} if found[2] else {}
        elif not section:
            continue
        elif len(cells) < (3 if section == "nodes" else 6):
            raise source.error(line, f"expected the columns `{_COLUMNS[section]}`; mend the line")
        elif section == "nodes":
            system = {"group": f"AS{cells[5]}"} if len(cells) > 5 and cells[5] != "-1" else {}
            parsed.add_node(source, line, cells[0], {"x": cells[1], "y": cells[2], **system})
        else:
            # BRITE writes -1 for what it has not worked out, like the delay between two systems.
            given = zip(("delay", "bandwidth"), cells[4:6], strict=True)
            values = {key: cell for key, cell in given if not re.fullmatch(r"-1([.,]0*)?", cell)}
            parsed.add_link(source, line, cells[1], cells[2], values)
            if cells[-1] == "D":
                parsed.pairing = Pairing.ALWAYS
    # Files that were edited by hand often keep the old numbers.
    for name, (line, number) in promised.items():
        if number != (present := len(parsed.nodes if name == "nodes" else parsed.links)):
            source.notes.append(f"line {line} announces {number} {name}, but {present} follow, and those were read")
    return parsed
