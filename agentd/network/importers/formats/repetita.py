"""Repetita's `.graph` files, and the `.demands` files beside them. Both name nodes by their position."""

import re
from pathlib import Path

from agentd.network.importers.records import Pairing, Parsed, Record, Source, listed

_HEADING = re.compile(r"(NODES|EDGES|DEMANDS)(?:\s+([0-9]{1,9}))?", re.IGNORECASE)
_COLUMNS = {"NODES": "label x y", "EDGES": "label src dest weight bw delay", "DEMANDS": "label src dest bw"}
Rows = list[tuple[int, list[str]]]


def read_repetita(source: Source) -> Parsed:
    sections = _sections(source)
    parsed = Parsed("a Repetita graph", Pairing.ALWAYS, units={"capacity": "kbps", "delay": "us", "demand": "kbps"})
    unplaced = 0
    for index, (_, (label, x, y)) in enumerate(sections.get("NODES", [])):
        placed = bool((x + y).strip("0.,"))
        unplaced += not placed
        parsed.nodes[str(index)] = {"label": label, "x": x, "y": y} if placed else {"label": label}
    for line, (_, one, other, weight, bandwidth, delay) in sections.get("EDGES", []):
        parsed.add_link(source, line, one, other, {"weight": weight, "bw": bandwidth, "delay": delay})
    if unplaced < len(parsed.nodes):
        source.note_count(unplaced, "node", "at 0 0 taken as having no place; check the delays of their links")
    delays = [link.values["delay"] for link in parsed.links]
    if delays and "delay" not in source.units and all(re.fullmatch(r"[0-9]{1,2}(\..*)?", delay) for delay in delays):
        source.notes.append("every delay is under 0.1ms; some sets have ms there, and need `units: {delay: ms}`")
    parsed.demands = _demands(sections)
    if not parsed.demands and parsed.links and (beside := _demands_beside(source)):
        parsed.demands_file = Source.read(beside)
        parsed.demands = _demands(_sections(parsed.demands_file))
    return parsed


def _demands(sections: dict[str, Rows]) -> list[Record]:
    return [Record(one, other, line, {"volume": bw}) for line, (_, one, other, bw) in sections.get("DEMANDS", [])]


def _demands_beside(source: Source) -> Path | None:
    own = re.compile(rf"{re.escape(source.path.stem)}(\.[0-9]+)?\.demands", re.IGNORECASE)
    found = sorted(
        (path for path in source.path.parent.glob("*.[dD]*") if own.fullmatch(path.name) and path.is_file()),
        key=lambda path: (len(path.name), path.name),
    )
    if not found:
        source.notes.append(f"no demands: there is no {source.path.stem}.demands beside the graph")
    elif others := [path.name for path in found[1:]]:
        source.notes.append(f"further demands not read: {listed(others)}; `traffic.demands.file` chooses one")
    return next(iter(found), None)


def _sections(source: Source) -> dict[str, Rows]:
    sections: dict[str, Rows] = {}
    promised = []
    name, order = "", [0]
    for line, text in source.lines():
        cells = text.split()
        if found := _HEADING.fullmatch(text):
            name = found[1].upper()
            sections[name] = []
            order = list(range(len(_COLUMNS[name].split())))
            promised += [(line, name, int(found[2]))] if found[2] else []
        elif not name:
            continue
        elif not sections[name] and cells[0].lower() == "label" and not cells[-1][-1].isdigit():
            if sorted(header := text.lower().split()) == sorted(usual := _COLUMNS[name].split()):
                order = list(map(header.index, usual))
        else:
            width = len(_COLUMNS[name].split())
            if len(cells) < width or (len(cells) > width and name != "NODES"):
                raise source.error(line, f"expected the {width} columns `{_COLUMNS[name]}`; mend the line")
            # A node's label may have spaces.
            cells = [" ".join(cells[: 1 - width]), *cells[1 - width :]]
            sections[name].append((line, [cells[at] for at in order]))
    if not sections:
        raise source.error(1, "this is not a Repetita file, which starts like `DEMANDS 12`; mend or move it")
    for line, name, number in promised:
        if len(sections[name]) != number:
            message = f"{number} {name.lower()} are announced, but {len(sections[name])} follow"
            raise source.error(line, f"{message}; is the file cut short? If not, mend the number")
    return sections
