"""From a reader's records to a network: safe names, one link for two directions, and values with units."""

from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Sequence

from agentd.model.names import quoted, suggestion
from agentd.network.imported import Demand, Imported, ImportedLink
from agentd.network.importers.link_values import LinkValues
from agentd.network.importers.naming import name_nodes, renames
from agentd.network.importers.records import Pairing, Parsed, Place, Record, Source, counted
from agentd.network.importers.tables.quantities import Column, describe_unit


def assemble(source: Source, parsed: Parsed) -> Imported:
    for record in parsed.links:
        for end in (record.source, record.target):
            if end not in parsed.nodes and parsed.declares_nodes:
                raise _no_such_node(source, parsed, record.place, end)
            parsed.nodes.setdefault(end, {})
    records = [record for record in parsed.links if record.source != record.target]
    if not records:
        cure = "name it under `traffic.demands.file`" if parsed.demands else "a network needs at least one"
        raise source.error(1, f"read as {parsed.format}, the file has no link between two nodes; {cure}")
    source.note_count(len(parsed.links) - len(records), "link", "from a node to itself dropped")
    nodes = name_nodes(source, parsed.nodes)
    read = LinkValues(source, parsed, records)
    opposites = _opposites(source, parsed.pairing, records, read.values)
    read.finish(list(opposites), nodes)
    links = [
        ImportedLink(
            (nodes.names[records[first].source], nodes.names[records[first].target]),
            read.values[second] | read.values[first],
            read.values[first] | read.values[second],
        )
        for first, second in opposites.items()
    ]

    def node(key: str, place: Place) -> str:
        if key not in nodes.names:
            raise _no_such_node(parsed.demands_file or source, parsed, place, key)
        return nodes.names[key]

    holder = parsed.demands_file or source
    unit = source.units.get("demand") or parsed.units.get("demand") or source.units.get("capacity")
    demands, note = read_volumes(holder, parsed.demands, node, unit, read.capacity_unit)
    summary = f"read {source.path.name} as {parsed.format}: {counted(len(nodes.names), 'node')}, "
    return Imported(
        links,
        nodes.labels,
        nodes.positions,
        demands,
        nodes.names,
        nodes.grouped,
        [summary + counted(len(links), "link"), *source.notes, *([note] if demands else []), *renames(nodes.labels)],
        [parsed.demands_file.path] if parsed.demands_file else [],
    )


def read_volumes(
    source: Source,
    records: Sequence[Record],
    node: Callable[[str, Place], str],
    unit: str | None,
    likely_unit: str | None = None,
) -> tuple[list[Demand], str]:
    """With a note of what was read."""
    cells = [record.values["volume"] for record in records]
    column = Column(source, "the volume", "bandwidth", cells, unit or likely_unit)
    demands = [
        Demand(node(one, place), node(other, place), round(column.read(values["volume"], place) or 0))
        for one, other, place, values in records
    ]
    ending = describe_unit(column, unit, "topology.units.demand")
    return demands, f"{counted(len(demands), 'demand')} read from {source.path.name}{ending}"


def _no_such_node(source: Source, parsed: Parsed, place: Place, key: str) -> Exception:
    cure = suggestion(key, [known[:60] for known in list(parsed.nodes)[:2000]])
    return source.error(place, f"the network has no node {quoted(key)}; {cure}")


def _opposites(
    source: Source, pairing: Pairing, records: Sequence[Record], values: Sequence[dict[str, int]]
) -> dict[int, int]:
    """For each link's first record, the one of the way back: itself, if there is none."""
    partners = {index: index for index in range(len(records))}
    if pairing is Pairing.NEVER:
        return partners

    def alike(index: int) -> Hashable:
        return records[index].values.get("circuit_id") or tuple(values[index].items())

    # Among parallel links, those of one circuit, or of equal values, belong together.
    for tag in (alike, lambda _: None):
        waiting: defaultdict[Hashable, deque[int]] = defaultdict(deque)
        for index in [index for index, partner in partners.items() if index == partner]:
            one, other = records[index].source, records[index].target
            if earlier := waiting.get((other, one, tag(index))):
                partners[earlier.popleft()] = index
                del partners[index]
            else:
                waiting[one, other, tag(index)].append(index)
    paired = len(records) - len(partners)
    if pairing is Pairing.IF_ALL and paired < len(partners):
        return {index: index for index in range(len(records))}
    source.note_count(paired, "link", "made of two records, one for each direction")
    source.note_count(len(partners) - paired, "link", "listed once, and taken to run both ways")
    return partners
