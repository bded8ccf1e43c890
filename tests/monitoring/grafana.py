"""Reads the shipped dashboards as Grafana would."""

import json
import re
from string import Template

from agentd.lab.deploy.shipped import shipped

PAGES = {path.stem: json.loads(path.read_text()) for path in sorted(shipped("grafana/dashboards").glob("*.json"))}
OVERVIEW, AGENT = PAGES["agentd-overview"], PAGES["agentd-agent"]


def panels(page):
    return [panel for panel in page["panels"] if panel["type"] != "row"]


def panel(page, title):
    (found,) = [one for one in panels(page) if one["title"] == title]
    return found


def filled(query, variables):
    """An unknown variable is a KeyError. `$1` is Prometheus's own."""
    return Template(query.replace("$1", "$$1")).substitute(variables)


def labels_in(*formats):
    text = json.dumps(formats)
    return {*re.findall(r"\{\{(\w+)\}\}", text), *re.findall(r"__field\.labels\.(\w+)", text)}


def labels_used(panel, target):
    if panel["type"] == "nodeGraph":
        return {"id", "color", *{"nodes": ["title"], "edges": ["source", "target"]}[target["refId"]]}
    columns = [step["options"]["renameByName"] for step in panel.get("transformations", ()) if step["id"] == "organize"]
    return labels_in(target.get("legendFormat"), panel["fieldConfig"]).union(*columns) - {"Value"}
