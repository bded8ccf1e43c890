"""What makes panels a dashboard: the grid, the variables and the marks for swaps."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from dashboards.panels import DATASOURCE, Json
from dashboards.queries import Scope

SCHEMA_VERSION = 42  # that of Grafana 12.3
GRID_WIDTH = 24
WINDOWS = ("10s", "30s", "1m", "5m")


class Line(NamedTuple):
    """Columns of equal width, side by side. A column is a panel, or a list of panels that share its height."""

    height: int
    columns: Sequence[Json | list[Json]]


def page(uid: str, title: str, scope: Scope, variables: list[Json], links: list[Json], *parts: str | Line) -> Json:
    """A part that is text is a heading."""
    labs = choice("lab", "Lab", 'label_values(up{job="agentd"}, lab)')
    return {
        "uid": uid,
        "title": title,
        "tags": ["agentd"],
        "schemaVersion": SCHEMA_VERSION,
        "editable": True,
        "graphTooltip": 1,  # one crosshair through all the graphs
        "time": {"from": "now-5m", "to": "now"},
        "refresh": "5s",
        "timepicker": {"refresh_intervals": ["2s", "5s", "10s", "30s", "1m"]},
        "links": links,
        "templating": {"list": [labs, *variables, _window()]},
        "annotations": {"list": [_swaps(scope)]},
        "panels": [{"id": number, **panel} for number, panel in enumerate(_placed(parts), start=1)],
    }


def choice(name: str, label: str, query: str) -> Json:
    return {
        "type": "query",
        "name": name,
        "label": label,
        "datasource": DATASOURCE,
        "query": query,
        "refresh": 2,  # with the time range, so that a page opened before the first scrape fills in
        "sort": 7,  # A.2 before A.10
        "multi": False,
        "includeAll": False,
    }


def _window() -> Json:
    options = [{"text": window, "value": window, "selected": window == WINDOWS[0]} for window in WINDOWS]
    return {
        "type": "custom",
        "name": "window",
        "label": "Window",
        "description": "Rates and means are over this time. It must hold at least two scrapes.",
        "query": ",".join(WINDOWS),
        "options": options,
        "current": options[0],
    }


def _swaps(scope: Scope) -> Json:
    return {
        "name": "Swaps",
        "datasource": DATASOURCE,
        "enable": True,
        "iconColor": "purple",
        "expr": scope.swaps(),
        "step": "2s",
        "titleFormat": "{{kind}} is now {{plugin}}",
        "textFormat": "{{options}}",
        "tagKeys": "kind,plugin",
    }


def _placed(parts: Sequence[str | Line]) -> Iterator[Json]:
    top = 0
    for part in parts:
        if isinstance(part, str):
            place = {"x": 0, "y": top, "w": GRID_WIDTH, "h": 1}
            yield {"type": "row", "title": part, "collapsed": False, "panels": [], "gridPos": place}
            top += 1
            continue
        width = GRID_WIDTH // len(part.columns)
        for across, column in enumerate(part.columns):
            panels = column if isinstance(column, list) else [column]
            height = part.height // len(panels)
            for down, panel in enumerate(panels):
                yield panel | {"gridPos": {"x": across * width, "y": top + down * height, "w": width, "h": height}}
        top += part.height
