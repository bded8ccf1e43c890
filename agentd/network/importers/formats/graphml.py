"""GraphML, as the Topology Zoo, networkx, Gephi and yEd write it."""

from collections.abc import Mapping

from agentd.network.importers.formats.xml_tree import Element
from agentd.network.importers.formats.zoo import with_zoo_speeds
from agentd.network.importers.records import Pairing, Parsed, Source

_KINDS = ("node", "edge")


def read_graphml(source: Source, root: Element) -> Parsed:
    graphs = root.all("graph")
    if not graphs:
        raise source.error(root.line, "there is no <graph> in this GraphML; add one")
    source.note_count(len(graphs) - 1, "further graph", "dropped: only the first is read")
    # Ids of keys differ from file to file; their names do not.
    keys = {
        kind: [key for key in root.all("key") if key.attributes.get("for", "all") in (kind, "all")] for kind in _KINDS
    }
    names = {
        kind: {key.attributes.get("id", ""): _name(key) for key in (*root.all("key"), *keys[kind])} for kind in _KINDS
    }
    defaults = {kind: {_name(key): text for key in keys[kind] if (text := key.text_of("default"))} for kind in _KINDS}
    parsed = Parsed("GraphML", Pairing.IF_ALL)

    def read_graph(graph: Element, group: Mapping[str, str]) -> None:
        directed = graph.attributes.get("edgedefault") == "directed"
        for node in graph.all("node"):
            values = {**group, **defaults["node"], **_data(node, names["node"])}
            key = node.attributes.get("id")
            if not node.all("graph"):
                parsed.add_node(source, node.line, key, values)
            for inner in node.all("graph"):
                read_graph(inner, group or {"group": values.get("label") or key or ""})
        for edge in graph.all("edge"):
            if edge.attributes.get("directed", str(directed).lower()) == "true":
                parsed.pairing = Pairing.ALWAYS
            ends = edge.attributes.get("source"), edge.attributes.get("target")
            parsed.add_link(source, edge.line, *ends, defaults["edge"] | _data(edge, names["edge"]))
        source.note_count(len(graph.all("hyperedge")), "hyperedge", "dropped: a link has two ends")

    read_graph(graphs[0], {})
    return with_zoo_speeds(source, parsed)


def _name(key: Element) -> str:
    return key.attributes.get("attr.name") or key.attributes.get("id", "")


def _data(element: Element, names: Mapping[str, str]) -> dict[str, str]:
    values: dict[str, str] = {}
    for data in element.all("data"):
        key = data.attributes.get("key", "")
        if data.text:
            values[names.get(key, key)] = data.text
        for drawn in data.descendants():  # yEd's
            if drawn.tag in ("NodeLabel", "EdgeLabel") and drawn.text:
                values.setdefault("label", drawn.text)
            elif drawn.tag == "Geometry":
                values |= {axis: drawn.attributes.get(axis, "") for axis in "xy"}
    return values
