"""What the commands print of a running lab, and its metrics, rules and alerts."""

import warnings
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.request import urlopen

import yaml
from prometheus_client.parser import text_string_to_metric_families

from agentd import api
from tests.live.labs import flow, write_lab
from tests.releases.surface.documents import fields_of
from tests.support import PROJECT

_CLOSED_LABELS = {"outcome", "cause", "state", "kind", "limit"}
"""Queries name their values."""


def facts():
    with TemporaryDirectory() as name, warnings.catch_warnings():
        warnings.simplefilter("ignore", api.AgentdWarning)
        lab = write_lab(
            Path(name, "surface.yaml"),
            ["A.1 A.2", "A.2 B.1", "B.1 B.2", "B.2 A.1"],
            plugins={"proportioning": "fixed"},
            traffic={"calls": 5, "flows": [flow("A.1", "B.1", holding="10ms")]},
        )
        found = {}
        try:
            status = api.lab_up(lab, tls=True)
            found |= fields_of("lab status", status)
            for command, document in _documents(lab):
                found |= fields_of(command, document)
            for agent in status["agents"]:
                with urlopen(agent["metrics"], timeout=60) as response:
                    add_metrics(found, response.read().decode())
        finally:
            found |= fields_of("lab down", api.lab_down(lab))
    return found | _rules()


def _documents(lab):
    yield "lab load", api.lab_load(lab)
    yield "call setup", api.call_setup("A.1", "B.1", "1Mbps", lease="1h", call_id="kept", lab=lab)
    api.call_setup("A.1", "B.1", "1Gbps", lab=lab)
    with closing(api.call_watch("A.1", lab=lab)) as events:
        yield "call watch", next(event for event in events if event["call"])
    for topic in ("neighbors", "links", "database", "calls", "failures", "plugins", "proportions"):
        yield f"show {topic}", api.show(topic, "A.1", lab=lab)
    yield "lab top", api.lab_top(lab, count=1, interval=0.1)
    yield "call renew", api.call_renew("A.1", "kept", lab=lab)
    yield "call release", api.call_release("A.1", "kept", lab=lab)
    yield "lab apply", api.lab_apply(lab, settings=["plugins.trigger=never"])


def add_metrics(found, text):
    for family in text_string_to_metric_families(text):
        if family.name.startswith("agentd_"):
            name = f"metric {family.name}{'_total' * (family.type == 'counter')}"
            found[name] = family.type
            for sample in family.samples:
                _add(found, f"{name} labels has", sample.labels)
                for label in _CLOSED_LABELS & sample.labels.keys():
                    _add(found, f"{name} {label} has", [sample.labels[label]])


def _add(found, fact, values):
    found[fact] = sorted({*found.get(fact, ()), *values})


def _rules():
    groups = yaml.safe_load((PROJECT / "deploy/prometheus/rules.yml").read_text())["groups"]
    rules = [rule for group in groups for rule in group["rules"]]
    return {f"{kind}s has": sorted({rule[kind] for rule in rules if kind in rule}) for kind in ("record", "alert")}
