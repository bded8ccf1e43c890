"""Grafana's panels. Each has one unit, since the schema cannot express most per-field overrides."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

Json = dict[str, Any]
Steps = Sequence[tuple[float, str]]
"""The colour from each value upwards; below the first it is green."""

DATASOURCE = {"type": "prometheus", "uid": "agentd-prometheus"}
SHARE = "percentunit"
PER_SECOND = "suffix:/s"

_LAST = {"calcs": ["lastNotNull"], "fields": "", "values": False}


def link(title: str, url: str, *, with_variables: bool = False) -> Json:
    return {
        "type": "link",
        "title": title,
        "url": url,
        "icon": "dashboard",
        "tooltip": "",
        "tags": [],
        "asDropdown": False,
        "targetBlank": False,
        "includeVars": with_variables,
        "keepTime": with_variables,
    }


def stat(title: str, about: str, query: str, unit: str = "short", steps: Steps = (), **field: Any) -> Json:
    colours = _thresholds(steps) if steps else {"color": {"mode": "fixed", "fixedColor": "text"}}
    options = {"reduceOptions": _LAST, "colorMode": "value", "graphMode": "none", "textMode": "value"}
    field = {"unit": unit, "decimals": 1 if unit == SHARE else 0, **colours, **field}
    return _panel("stat", title, about, [_target("A", query, instant=True)], options, field)


def graph(title: str, about: str, lines: Mapping[str, str], unit: str, *, stacked: bool = False, **field: Any) -> Json:
    """`lines` maps each legend to its query."""
    options = {
        "legend": {"showLegend": True, "displayMode": "list", "placement": "bottom", "calcs": []},
        "tooltip": {"mode": "multi", "sort": "desc"},
    }
    custom = {
        "lineWidth": 1 if stacked else 2,
        "fillOpacity": 50 if stacked else 8,
        "showPoints": "never",
        "stacking": {"mode": "normal" if stacked else "none"},
        # Or a line that stays at 0 is drawn on a scale of 0 to 100, which as a share is 10,000%.
        "axisSoftMax": {SHARE: 0.01, "s": 0.00001}.get(unit, 1),
    }
    targets = [_target(chr(ord("A") + index), query, legend) for index, (legend, query) in enumerate(lines.items())]
    field = {"unit": unit, "min": 0, "color": {"mode": "palette-classic"}, "custom": custom, **field}
    return _panel("timeseries", title, about, targets, options, field)


def bars(title: str, about: str, legend: str, query: str, unit: str, steps: Steps = (), **field: Any) -> Json:
    options = {"reduceOptions": _LAST, "orientation": "horizontal", "displayMode": "basic", "namePlacement": "left"}
    # Without a display name, a lone bar has no label.
    name = re.sub(r"\{\{(\w+)\}\}", r"${__field.labels.\1}", legend)
    field = {"unit": unit, "min": 0, "decimals": 1, "displayName": name, **_thresholds(steps), **field}
    return _panel("bargauge", title, about, [_target("A", query, legend, instant=True)], options, field)


def timeline(
    title: str, about: str, legend: str, query: str, states: Mapping[int, tuple[str, str]], **field: Any
) -> Json:
    """`states` gives each value its word and colour. With none, the value itself is written on a blue bar."""
    options = {"mergeValues": True, "showValue": "auto", "rowHeight": 0.8, "legend": {"showLegend": False}}
    field = {"color": {"mode": "fixed", "fixedColor": "blue"}, "mappings": worded(states), **field}
    return _panel("state-timeline", title, about, [_target("A", query, legend)], options, field)


def worded(states: Mapping[int, tuple[str, str]]) -> list[Json]:
    options = {str(value): {"text": text, "color": colour} for value, (text, colour) in states.items()}
    return [{"type": "value", "options": options}] if states else []


def table(title: str, about: str, query: str, columns: Mapping[str, str], **field: Any) -> Json:
    """`columns` maps each label to its heading, in order; the first sorts the rows. `Value` is the query's value."""
    panel = _panel("table", title, about, [_rows("A", query)], {"cellHeight": "sm"}, field)
    order = {label: index for index, label in enumerate(columns)}
    panel["transformations"] = [
        _sorted_by(next(iter(columns))),
        {"id": "filterFieldsByName", "options": {"include": {"names": list(columns)}}},
        {"id": "organize", "options": {"indexByName": order, "renameByName": dict(columns)}},
    ]
    return panel


def node_graph(title: str, about: str, nodes: str, edges: str, node_unit: str, edge_unit: str) -> Json:
    options = {"nodes": {"mainStatUnit": node_unit}, "edges": {"mainStatUnit": edge_unit}, "zoomMode": "cooperative"}
    panel = _panel("nodeGraph", title, about, [_rows("nodes", nodes), _rows("edges", edges)], options, {})
    # The panel ignores a renamed field, so the value is copied. As time series, the two frames would be joined.
    copy = {"mode": "reduceRow", "reduce": {"reducer": "sum"}, "alias": "mainstat", "timeSeries": False}
    # The layout follows the order of the rows, which must not change with their colours.
    panel["transformations"] = [{"id": "calculateField", "options": copy}, _sorted_by("id")]
    return panel


def _panel(kind: str, title: str, about: str, targets: list[Json], options: Json, field: Json) -> Json:
    return {
        "type": kind,
        "title": title,
        "description": about,
        "datasource": DATASOURCE,
        "targets": targets,
        "options": options,
        "fieldConfig": {"defaults": field, "overrides": []},
    }


def _target(name: str, query: str, legend: str = "", *, instant: bool = False) -> Json:
    target = {"refId": name, "datasource": DATASOURCE, "expr": query, "instant": instant, "range": not instant}
    return target | ({"legendFormat": legend} if legend else {})


def _rows(name: str, query: str) -> Json:
    return _target(name, query, instant=True) | {"format": "table"}


def _sorted_by(field: str) -> Json:
    return {"id": "sortBy", "options": {"sort": [{"field": field}]}}


def _thresholds(steps: Steps) -> Json:
    listed = [{"value": value, "color": colour} for value, colour in ((None, "green"), *steps)]
    return {"color": {"mode": "thresholds"}, "thresholds": {"mode": "absolute", "steps": listed}}
