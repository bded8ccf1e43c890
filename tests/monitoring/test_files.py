"""The files that Prometheus and Grafana are given, with nothing running."""

import json
import re
import subprocess
from collections import Counter

import jsonschema
import pytest
import yaml

from agentd.lab.deploy.monitoring import GRAFANA_ENVIRONMENT, OVERVIEW_PATH, monitoring_files
from agentd.lab.deploy.shipped import shipped
from agentd.model.units import parse_duration
from dashboards.files import dashboard_files
from tests.monitoring.grafana import OVERVIEW, PAGES, panels
from tests.monitoring.prometheus import write_files
from tests.support import PROJECT, require_program

SCHEMAS = PROJECT.parent / "shared/schemas"
AWKWARD = 'no: "$HOME" {{x}}\n\\ é'
FILES = monitoring_files(
    AWKWARD, {"A.1": "a-1:9001", "NO": "no:9001"}, prometheus_url="http://p:9090", dashboards_path="/a: $b"
)
DATASOURCE = yaml.safe_load(FILES["grafana/provisioning/datasources/agentd.yaml"])["datasources"][0]

each_page = pytest.mark.parametrize("page", PAGES.values(), ids=PAGES)


def validate(value, schema_name, definition):
    path = SCHEMAS / f"{schema_name}.jsonschema.json"
    if not path.exists():
        pytest.skip(f"Grafana's {schema_name} schema is not at {path}")
    definitions = json.loads(path.read_text())["definitions"]
    jsonschema.Draft7Validator({"$ref": f"#/definitions/{definition}", "definitions": definitions}).validate(value)


def values_of(key, document):
    if isinstance(document, dict):
        if key in document:
            yield document[key]
        document = list(document.values())
    if isinstance(document, list):
        for part in document:
            yield from values_of(key, part)


def test_the_dashboards_are_current():
    written = {path.name: path.read_text() for path in shipped("grafana/dashboards").iterdir()}
    assert written == dashboard_files(), "run `python -m dashboards`"


def test_the_layout_of_the_files():
    assert sorted(FILES) == [
        "grafana/dashboards/agentd-agent.json",
        "grafana/dashboards/agentd-overview.json",
        "grafana/provisioning/dashboards/agentd.yaml",
        "grafana/provisioning/datasources/agentd.yaml",
        "prometheus/prometheus.yml",
        "prometheus/rules.yml",
        "prometheus/targets.json",
    ]


def test_names_and_addresses_stay_text():
    assert json.loads(FILES["prometheus/targets.json"]) == [
        {"targets": ["a-1:9001"], "labels": {"lab": AWKWARD, "node": "A.1"}},
        {"targets": ["no:9001"], "labels": {"lab": AWKWARD, "node": "NO"}},
    ]
    (provider,) = yaml.safe_load(FILES["grafana/provisioning/dashboards/agentd.yaml"])["providers"]
    assert (provider["options"]["path"], DATASOURCE["url"]) == ("/a: $$b", "http://p:9090")


def test_promtool_accepts_the_configuration(tmp_path):
    require_program("promtool", "Debian's prometheus")
    write_files(tmp_path, FILES)
    command = ["promtool", "check", "config", "--lint=all", "--lint-fatal", tmp_path / "prometheus/prometheus.yml"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0 and "WARNING" not in done.stdout + done.stderr, done


@each_page
def test_a_dashboard_fits_grafanas_schemas(page):
    validate(page, "dashboard", "Dashboard")
    for panel in panels(page):
        for target in panel["targets"]:
            validate(target, "prometheus", "Dataquery")
        if panel["type"] == "timeseries":
            validate(panel["options"], "timeseries", "Options")
            validate(panel["fieldConfig"]["defaults"]["custom"], "timeseries", "FieldConfig")
        if panel["type"] == "nodeGraph":
            validate(panel["options"], "nodegraph", "Options")


@each_page
def test_a_dashboard_uses_the_provisioned_datasource(page):
    used = {(source["type"], source["uid"]) for source in values_of("datasource", page)}
    assert used == {(DATASOURCE["type"], DATASOURCE["uid"])}


@each_page
def test_the_intervals_suit_the_scrapes(page):
    scrape = yaml.safe_load(FILES["prometheus/prometheus.yml"])["global"]["scrape_interval"]
    assert DATASOURCE["jsonData"]["timeInterval"] == page["annotations"]["list"][0]["step"] == scrape
    (windows,) = [variable["query"] for variable in page["templating"]["list"] if variable["name"] == "window"]
    assert min(map(parse_duration, windows.split(","))) >= 4 * parse_duration(scrape)
    fastest = min(map(parse_duration, page["timepicker"]["refresh_intervals"]))
    assert fastest >= parse_duration(GRAFANA_ENVIRONMENT["GF_DASHBOARDS_MIN_REFRESH_INTERVAL"])


@each_page
def test_the_panels_tile_the_page(page):
    cells = Counter(
        (place["x"] + across, place["y"] + down)
        for place in values_of("gridPos", page)
        for across in range(place["w"])
        for down in range(place["h"])
    )
    assert cells == dict.fromkeys(((x, y) for x in range(24) for y in range(cells.total() // 24)), 1)


@each_page
def test_every_selector_keeps_to_one_lab(page):
    selectors = re.findall(r"\b(?:agentd_\w+|process_\w+|up|ALERTS)\b(\{[^}]*\})?", " ".join(values_of("expr", page)))
    assert selectors and all('lab="$lab"' in matchers for matchers in selectors)


def test_the_pages_link_to_each_other():
    assert f"/d/{OVERVIEW['uid']}" == OVERVIEW_PATH
    for uid, page in PAGES.items():
        (other,) = set(PAGES) - {uid}
        assert {url.partition("?")[0] for url in values_of("url", page)} == {f"/d/{other}"}
