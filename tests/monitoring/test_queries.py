"""Every query and rule, on a real Prometheus that scrapes three labs: one loaded, one idle and one broken."""

import re
import time
from contextlib import ExitStack
from dataclasses import dataclass
from math import isfinite
from pathlib import Path

import pytest

from agentd import api
from tests.live.labs import write_lab
from tests.monitoring.grafana import AGENT, OVERVIEW, PAGES, filled, labels_in, labels_used, panel, panels
from tests.monitoring.prometheus import STEP, Prometheus, scraping
from tests.monitoring.rules import CASES, RECORDS, RULES
from tests.support import eventually, require_program

pytestmark = pytest.mark.long

WATCHED = Path(__file__).with_name("watched.yaml")
NODES = {"A.1", "A.2", "A.3", "B.1", "B.2"}
PACKETS = {"Carried and reserved", "Other traffic", "Packets dropped"}
"""These need a data plane, and are tried on a lab in containers."""
RED = "#e02f44"


@dataclass
class Run:
    prometheus: Prometheus
    start: float
    result: dict

    def filled(self, query, **variables):
        given = {"lab": "watched", "node": "A.1", "destination": "B.1", "window": "10s"}
        return filled(query, given | {"__range": "1h", "__interval": f"{STEP}s"} | variables)

    def history(self, query, **variables):
        return self.prometheus.between(self.filled(query, **variables), self.start, time.time())

    def shows(self, page, title, target=0, **variables):
        return self.prometheus.now(self.filled(panel(page, title)["targets"][target]["expr"], **variables))

    def figure(self, page, title, **variables):
        ((_, value),) = eventually(lambda: self.shows(page, title, **variables))
        return value


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    require_program("prometheus", "Debian's prometheus")
    folder = tmp_path_factory.mktemp("monitoring")
    # One name is also in the other lab, and as a pattern it would match the second.
    idle = write_lab(folder / "idle.yaml", ["A.1 Ax1"], name="idle")
    broken = write_lab(folder / "broken.yaml", ["X Y", "Y Z", "Z X"], name="broken")
    with ExitStack() as stack:
        statuses = []
        for lab in (WATCHED, idle, broken):
            stack.callback(api.lab_down, lab)
            statuses.append(api.lab_up(lab))
        api.lab_node(broken, "Z", "down")
        start = time.time()
        prometheus = stack.enter_context(scraping(folder, *statuses))
        eventually(lambda: len(prometheus.now("count_over_time(agentd_info[1h]) > 1")) == len(NODES) + 4)
        result = api.lab_load(WATCHED)
        eventually(lambda: prometheus.now(f"sum(agentd_calls_total) == {result['calls']['requested']}"))
        yield Run(prometheus, start, result)


def test_every_query_has_data_with_the_labels_that_its_panel_uses(run):
    """A healthy lab has no alerts, so that panel is tried on the broken one."""
    for page in PAGES.values():
        for one in panels(page):
            for target in one["targets"] if one["title"] not in {"Alerts", *PACKETS} else ():
                place = f"{page['uid']}, {one['title']}, {target['refId']}"
                series = run.history(target["expr"])
                assert series, place
                assert all(isfinite(value) for _, values in series for value in values), place
                # Prometheus leaves out an empty label, and a plugin may have no options.
                used = labels_used(one, target)
                assert used <= {label for labels, _ in series for label in labels}, place
                assert all(used - {"options"} <= set(labels) for labels, _ in series), place
                legends = [tuple(labels.get(label) for label in used) for labels, _ in series]
                assert one["type"] == "nodeGraph" or len(set(legends)) == len(legends), place


def test_every_selector_has_data(run):
    """A query that falls back on 0 would hide a misspelt one."""
    shown = [one for page in PAGES.values() for one in panels(page) if one["title"] not in PACKETS]
    queries = [target["expr"] for one in shown for target in one["targets"]]
    selectors = {selector for query in queries for selector in re.findall(r"\w+\{[^}]*\}", query)}
    assert {selector for selector in selectors if not run.history(selector)} <= {'ALERTS{lab="$lab"}'} < selectors


def test_the_load_moves_every_panel_but_those_of_faults(run):
    def moves(one):
        histories = (run.history(target["expr"], node=node) for node in sorted(NODES) for target in one["targets"])
        return any(any(values) for series in histories for _, values in series)

    still = {one["title"] for page in PAGES.values() for one in panels(page) if not moves(one)}
    faults = {"Dropped in range", "Agents down", "Links down", "Alerts", "Adjacencies down", "Trouble with peers"}
    assert still <= faults | PACKETS | {"Plugin errors", "Refused at a limit", "Leases run out"}


def test_the_variables_list_their_choices(run):
    choices = {}
    for variable in AGENT["templating"]["list"] + OVERVIEW["templating"]["list"]:
        if variable["type"] == "query":
            selector, label = re.fullmatch(r"label_values\((.*), (\w+)\)", run.filled(variable["query"])).groups()
            choices[variable["name"]] = set(run.prometheus.ask(f"label/{label}/values", **{"match[]": selector}))
    assert choices == {"lab": {"watched", "idle", "broken"}, "node": NODES, "destination": NODES - {"A.1"}}


def test_the_blocking_shown_is_that_of_the_result(run):
    calls = run.result["calls"]
    assert 0.1 < run.result["blocking"] < 0.6
    eventually(lambda: run.prometheus.now(f'sum(agentd_calls_total{{outcome="blocked"}}) == {calls["blocked"]}'))
    # rate() extrapolates each agent's counts to the moment of the query, by up to one scrape.
    assert run.figure(OVERVIEW, "Blocking in range") == pytest.approx(run.result["blocking"], abs=0.015)
    assert run.figure(OVERVIEW, "Blocking now", window="1h") == pytest.approx(run.result["blocking"], abs=0.015)
    accepted = run.figure(OVERVIEW, "Bandwidth accepted", window="1h")
    assert accepted == pytest.approx(run.result["bandwidth_acceptance"], abs=0.015)
    eventually(lambda: run.prometheus.now(f"sum(agentd_crankbacks_total) == {run.result['crankbacks']['normal']} > 0"))


def test_a_swap_is_marked_once_and_a_start_never(run):
    (marks,) = OVERVIEW["annotations"]["list"]
    ((labels, agents),) = run.history(marks["expr"])
    assert labels == {"kind": "trigger", "plugin": "threshold", "options": "hold_down=100ms change=0.2"}
    assert 1 <= sum(agents) <= 3  # a scrape that timed out just before it hides one agent's swap
    assert labels_in(marks["titleFormat"], marks["textFormat"]) | set(marks["tagKeys"].split(",")) <= set(labels)
    (marks,) = AGENT["annotations"]["list"]
    assert set() < {node for node in NODES if run.history(marks["expr"], node=node)} <= {"A.1", "A.2", "A.3"}


def test_the_plugins_in_force_are_counted(run):
    def triggers():
        rows = run.shows(OVERVIEW, "Plugins in force")
        return {labels["plugin"]: agents for labels, agents in rows if labels["kind"] == "trigger"}

    eventually(lambda: triggers() == {"threshold": 3, "never": 2})


def test_links_are_named_as_on_the_command_line(run):
    series = run.history(panel(AGENT, "Adjacencies")["targets"][0]["expr"], node="B.1")
    assert {labels["name"] for labels, _ in series} == {"A.2", "B.2", "B.2 [spare]"}
    series = run.history(panel(OVERVIEW, "Busiest links")["targets"][0]["expr"])
    assert "A.2 > B.1" in {labels["name"] for labels, _ in series}


def test_an_idle_lab_shows_zeros_or_says_why_it_shows_nothing(run):
    for page in PAGES.values():
        for one in panels(page):
            for target in one["targets"]:
                values = [value for _, values in run.history(target["expr"], lab="idle") for value in values]
                assert all(map(isfinite, values)), one["title"]
                assert values or "noValue" in one["fieldConfig"]["defaults"], one["title"]
    expected = {"Blocking now": 0, "Blocking in range": 0, "Bandwidth accepted": 1, "Links down": 0, "Active calls": 0}
    assert {title: run.figure(OVERVIEW, title, lab="idle") for title in expected} == expected
    series = run.history(panel(AGENT, "Adjacencies")["targets"][0]["expr"], lab="idle")
    assert [labels["name"] for labels, _ in series] == ["Ax1"]


def test_every_recording_rule_has_data(run):
    def has_data(record):
        return run.prometheus.now(f'max_over_time({record}{{lab="watched"}}[1h]) > 0')

    eventually(lambda: all(map(has_data, RECORDS)))


def test_the_rules_were_tested_on_series_like_the_real_ones(run):
    made_up = {given["series"] for case in CASES for given in case["input_series"]}
    shapes = {(series.partition("{")[0], frozenset(re.findall(r"(\w+)=", series)) - {"job"}) for series in made_up}
    real = run.prometheus.ask("series", **{"match[]": '{job="agentd"}'})
    assert shapes <= {(one["__name__"], frozenset(one) - {"__name__", "job", "instance"}) for one in real}
    read = {name for rule in RULES for name in re.findall(r"(?<![:\w])agentd_\w+", rule["expr"])}
    assert read | {"up"} == {name for name, _ in shapes}
    assert {rule["health"] for group in run.prometheus.ask("rules")["groups"] for rule in group["rules"]} == {"ok"}


def test_the_map_has_one_line_for_each_pair_of_neighbours(run):
    edges = ["A.1 - A.2", "A.1 - A.3", "A.2 - A.3", "A.2 - B.1", "A.3 - B.2", "B.1 - B.2"]

    def lines():
        return sorted(f"{labels['source']} - {labels['target']}" for labels, _ in run.shows(OVERVIEW, "Map", 1))

    eventually(lambda: lines() == edges)
    loaded = run.history(panel(OVERVIEW, "Map")["targets"][1]["expr"])
    assert len({labels["color"] for labels, _ in loaded if labels["id"] == "A.2 - B.1"}) > 1


def test_a_dead_agent_and_its_links_show(run):
    def red(target):
        rows = run.shows(OVERVIEW, "Map", target, lab="broken")
        return sorted((labels["id"], labels["color"] == RED) for labels, _ in rows)

    eventually(lambda: red(0) == [("X", False), ("Y", False), ("Z", True)])
    eventually(lambda: red(1) == [("X - Y", False), ("X - Z", True), ("Y - Z", True)])
    eventually(lambda: [run.figure(OVERVIEW, f"{what} down", lab="broken") for what in ("Agents", "Links")] == [1, 2])

    def alerts():
        return [labels for labels, _ in run.shows(OVERVIEW, "Alerts", lab="broken") if labels.get("node") == "Z"]

    (down,) = eventually(alerts)
    table = panel(OVERVIEW, "Alerts")
    assert (down["alertname"], labels_used(table, table["targets"][0]) - set(down)) == ("AgentDown", {"neighbor"})
