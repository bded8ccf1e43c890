"""Node-link JSON, as networkx, D3 and topohub write it, and networkx's own graphs."""

import json
from collections.abc import Mapping
from numbers import Number
from typing import Any

import networkx as nx

from agentd.network.importers.records import Pairing, Parsed, Record, Source
from agentd.network.importers.tables.headings import end_columns

_HOLDERS = ("data", "attributes", "attrs", "properties", "metadata", "params", "opts", "value")


def load_json(source: Source) -> Any:
    """Numbers stay as they were typed."""
    try:
        return json.loads(source.text, parse_int=str, parse_float=_whole_if_so, parse_constant=str, strict=False)
    except json.JSONDecodeError as error:
        raise source.error(
            error.lineno, f"not valid JSON ({error.msg}); check its commas, and have no comments"
        ) from None
    except RecursionError:
        raise source.error(1, "nested too deeply; check the brackets") from None


def _whole_if_so(number: str) -> str:
    """The id 7.0 is the id 7."""
    return number.removesuffix(".0")


def read_graph(source: Source, graph: "nx.Graph[Any]") -> Parsed:
    parsed = Parsed("a networkx graph", Pairing.ALWAYS if graph.is_directed() else Pairing.NEVER)
    for node, values in graph.nodes(data=True):
        parsed.add_node(source, "nodes", _key(node), _attributes(values))
    for one, other, values in graph.edges(data=True):
        parsed.add_link(source, f"edges[{one!r:.40}, {other!r:.40}]", _key(one), _key(other), _attributes(values))
    parsed.demands = _demands(source, graph.graph)
    return parsed


def read_node_link(source: Source, data: Any) -> Parsed:
    data = _outermost(data)
    key = next((key for key in ("links", "edges") if data.get(key)), None)
    if key is None:
        raise source.error(1, 'this JSON has no links; node-link JSON has a list of "nodes" and one of "links"')
    directed, multigraph = (data.get(flag) in (True, "1") for flag in ("directed", "multigraph"))
    undirected = Pairing.NEVER if multigraph else Pairing.IF_ALL if "directed" in data else Pairing.ALWAYS
    parsed = Parsed(
        "node-link JSON", Pairing.ALWAYS if directed else undirected, declares_nodes=bool(data.get("nodes"))
    )
    for index, node in enumerate(_items(source, data, "nodes")):
        node = _flattened(node) if isinstance(node, dict) else {"name": _key(node) or ""}
        values, own = _attributes(node), _key(node.get("id", node.get("key")))
        parsed.add_node(source, f"nodes[{index}]", own or values.get("name") or str(index), values)
    for index, link in enumerate(_items(source, data, key)):
        place = f"{key}[{index}]"
        link = dict(zip(("source", "target", "value"), link, strict=False)) if isinstance(link, list) else link
        if not isinstance(link, dict):
            raise source.error(place, 'expected a link, like {"source": "A", "target": "B"}')
        link = _flattened(link)
        ends = _ends(source, link)
        values = _attributes({name: value for name, value in link.items() if name not in ends})
        parsed.add_link(source, place, _key(link.get(ends[0])), _key(link.get(ends[1])), values)
    _resolve_positions(source, parsed, is_old=isinstance(data.get("graph"), list))
    parsed.demands = _demands(source, data if "demands" in data else data.get("graph"))
    return parsed


def _outermost(data: Any) -> dict[str, Any]:
    """Cytoscape has the two lists in `elements`, and the JSON Graph Format in `graph`."""
    if not isinstance(data, dict):
        return {"links": data}
    outer = {key.lower(): value for key, value in data.items()}
    inner: dict[str, Any] = next((outer[key] for key in ("elements", "graph") if isinstance(outer.get(key), dict)), {})
    return outer if "links" in outer or "edges" in outer else outer | inner


def _flattened(item: dict[str, Any]) -> dict[str, Any]:
    """Many tools keep the attributes a level down, under a key like `data` or `properties`."""
    nested = [value for key, value in item.items() if isinstance(value, dict) and key.lower() in _HOLDERS]
    pairs = (pair for values in (*nested, item) for pair in values.items())
    return {key.lower() if key.lower() in ("id", "name") else key: value for key, value in pairs}


def _items(source: Source, data: Mapping[str, Any], key: str) -> list[Any]:
    items = data.get(key) or []
    if isinstance(items, dict) and key == "nodes":
        return [{"id": name, **(values if isinstance(values, dict) else {})} for name, values in items.items()]
    if not isinstance(items, list):
        raise source.error(key, "expected a list; put the items in [brackets]")
    return items


def _ends(source: Source, link: Mapping[str, Any]) -> tuple[str, str]:
    one, other = source.columns.get("from", "source"), source.columns.get("to", "target")
    if one not in link and (found := end_columns(names := list(link), sure=False)):
        return names[found[0]], names[found[1]]
    return one, other


def _resolve_positions(source: Source, parsed: Parsed, is_old: bool) -> None:
    """D3 and networkx 1 name a link's ends by their positions in the list of nodes."""
    ends = {end for link in parsed.links for end in link[:2]}
    by_position = {str(index): key for index, key in enumerate(parsed.nodes)}
    if (is_old or not ends <= parsed.nodes.keys()) and ends <= by_position.keys():
        parsed.links = [
            link._replace(source=by_position[link.source], target=by_position[link.target]) for link in parsed.links
        ]
        source.notes.append("links' ends taken as positions in the list of nodes, from 0")


def _demands(source: Source, about: Any) -> list[Record]:
    matrix = about.get("demands") if isinstance(about, Mapping) else None
    if not matrix:
        return []
    if not isinstance(matrix, Mapping) or not all(isinstance(row, Mapping) for row in matrix.values()):
        source.notes.append('the graph\'s "demands" dropped: they are not like {"A": {"B": 5}}')
        return []
    return [
        Record(_key(one) or "", _key(other) or "", "graph.demands", {"volume": _key(volume) or ""})
        for one, row in matrix.items()
        for other, volume in row.items()
    ]


def _key(value: Any) -> str | None:
    if isinstance(value, list | tuple):
        return ", ".join("..." if isinstance(part, list | dict) else str(part) for part in value)
    if isinstance(value, dict):  # D3 puts the node itself in a link, once it has drawn it
        value = value.get("id", value.get("name"))
    return None if value is None or isinstance(value, list | dict) else str(value)


def _attributes(given: Mapping[Any, Any]) -> dict[str, str]:
    values = {str(key): str(value).strip() for key, value in given.items() if isinstance(value, str | Number)}
    position = given.get("pos", ())
    if hasattr(position, "__len__") and not isinstance(position, str | Mapping) and len(position) == 2:
        values |= {axis: _key(value) or "" for axis, value in zip("xy", position, strict=True)}
    return values
