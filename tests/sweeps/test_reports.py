"""The page, the figures and the CSV files."""

import csv
import json
import re
import subprocess
import sys
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

import pandas as pd
import pytest

from agentd import api
from agentd.cli import describe_sweeps
from agentd.model.intervals import format_interval
from agentd.network.lab import Lab
from agentd.study.report.arrangement import scale_of
from agentd.study.report.sweep_figures import SweepFigures
from agentd.study.report.sweep_report import FILES
from agentd.study.report.tables import to_csv
from agentd.study.sweep.axes import Axis
from agentd.study.sweep.comparison import Sweep, complete
from agentd.study.sweep.plan import Plan
from agentd.study.timeline import Timeline
from tests.support import PROJECT

AWKWARD = ["=1+1", "<script>alert(1)</script>", r"$\frac$ & $x$", "_{{7*7}}"]


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.attributes, self.text = [], [], ""
        self.feed(Path(path).read_text())

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes += attributes

    def handle_data(self, data):
        self.text += data


def words_of(svg):
    return " ".join(text.text for text in ElementTree.parse(svg).findall(".//{*}text"))


@pytest.mark.filterwarnings("ignore:the run is too short")
def test_a_sweep_writes_one_whole_page_in_which_labels_stay_text(shared_pool):
    vary = {"name": [f"'{name}'" for name in AWKWARD], "traffic.load": [0.8, 0.4]}
    rows = api.sweep("ring.yaml", vary, settings=["traffic.calls=60"], seeds=2, seed=11, out="out")
    written = {str(path.relative_to("out")) for path in Path("out").rglob("*.*")}
    assert written == {*FILES, "agentd.json", "runs.jsonl"}
    page = Page("out/report.html")
    assert "script" not in page.tags
    assert page.tags.count("svg") == 8
    ids = [value for name, value in page.attributes if name == "id"]
    links = [value for name, value in page.attributes if name.endswith(("href", "src"))]
    assert len(ids) == len(set(ids))
    assert all(link.startswith("data:") or link.removeprefix("#") in ids for link in links)
    assert all(fact in page.text for fact in (*AWKWARD, "11, 12", "traffic.calls=60", "0.1."))
    assert all(label in words_of("out/figures/blocking.svg") for label in (*AWKWARD, "Blocking (% of calls)"))
    assert Path("out/figures/blocking.pdf").read_bytes().startswith(b"%PDF")
    runs, summary = pd.read_csv("out/runs.csv"), pd.read_csv("out/summary.csv")
    means = runs.groupby(["name", "traffic.load"], sort=False).blocking.mean().tolist()
    assert len(runs) == 16
    assert means == pytest.approx(summary.blocking.tolist()) == [row["blocking"] for row in rows]


def test_a_figure_shows_the_rows_and_their_intervals(pool):
    sweep = Sweep(Plan("ring.yaml", ["plugins.path=static,exact", "traffic.load=0.8,0.4"], seeds=range(2)))
    complete(sweep, pool)
    blocking, difference = (plate.figure.axes[0].containers for plate in SweepFigures(sweep).blocking())
    rows = sweep.rows()
    for (line, _, (bars,)), name in ((blocking[1], "blocking"), (difference[0], "blocking_diff")):
        assert line.get_color() == blocking[1][0].get_color() != blocking[0][0].get_color()
        for (low, high), row in zip(bars.get_segments(), (rows[3], rows[2]), strict=True):
            mean, half_width, load = 100 * row[name], 100 * row[f"{name}_ci"], float(row["settings"]["traffic.load"])
            assert [*low, *high] == pytest.approx([load, mean - half_width, load, mean + half_width])


@pytest.mark.parametrize(
    ("values", "label", "places"),
    [
        (("0s", "500ms", "2m"), "k (s)", [0, 0.5, 120]),
        (("0", "5ms"), "k (ms)", [0, 5]),
        (("500kbps", "2Mbps"), "k (Mbit/s)", [0.5, 2]),
        (("30/m", "2/s"), "k (calls/s)", [0.5, 2]),
        (("0", "4"), "k", [0, 4]),
    ],
)
def test_quantities_make_an_axis_with_a_unit(values, label, places):
    scale = scale_of(Axis("k", values))
    assert (scale.label, list(scale.places.values())) == (label, places)
    assert scale_of(Axis("k", (*values, "null"))) is scale_of(Axis("k", (*values, "inf"))) is None


@pytest.mark.parametrize(
    ("event", "words"),
    [
        ("node_down: A, silent: true", "node A down, silently"),
        ("link_freeze: [A, B, 0], for: 2s", "link A - B [0] freeze for 2s"),
        ("plugins: {path: static}, nodes: [B]", "swap of path to static on B"),
    ],
)
def test_an_event_is_named_in_words(event, words):
    assert Timeline(Lab("link.yaml", [f"events=[{{at: 1s, {event}}}]"])).events == {1_000_000: [words]}


def test_the_table_on_the_terminal_keeps_a_keys_brackets(shared_pool, capsys):
    rows = api.sweep("link.yaml", ["nodes[any].priority=1,2"], seeds=2)
    describe_sweeps.sweep(rows)
    text = capsys.readouterr().out
    assert "nodes[any]" in text
    assert text.count(format_interval(rows[0]["blocking"], rows[0]["blocking_ci"], 100)) == 2


def test_no_cell_of_a_csv_is_a_formula():
    cells = ["=1+1", "+A1", "-A1", "@SUM(1)", "\t=1", " =1", "a\r=1", "-1.5", -1.5, None]
    [header], *rows = csv.reader(to_csv([{"=key": cell} for cell in cells]).decode().splitlines(keepends=True)[:7])
    assert [header, *(cell for [cell] in rows)] == [f"'{cell}" for cell in ("=key", *cells[:6])]
    assert to_csv([{"k": cell} for cell in cells[6:]]) == b'k\r\n"a\r=1"\r\n-1.5\r\n-1.5\r\n""\r\n'


@pytest.mark.long
def test_the_report_of_one_run_changes_nothing_and_follows_each_event(no_pdf):
    events = "events=[{at: 10s, link_down: [A, B]}, {at: 20.3s, link_up: [A, B]}, {at: 1h, node_down: A}]"
    settings = [events, "traffic.warmup=0", "traffic.flows[0].holding=5s"]
    result = api.simulate("link.yaml", settings=settings, out="out", calls="calls.csv")
    assert result == api.simulate("link.yaml", settings=settings) == json.loads(Path("out/result.json").read_text())
    calls, series = pd.read_csv("calls.csv"), pd.read_csv("out/timeline.csv")
    for step in series.itertuples():
        arrived = calls[(calls.time >= step.start) & (calls.time < step.end)]
        assert (step.established, step.blocked) == (arrived.established.sum(), (1 - arrived.established).sum())
    cut = series[series.around == 10].set_index("start")
    assert cut.dropped[10] == cut.dropped.sum() == result["calls"]["dropped"] == cut.in_progress.shift()[10] > 0
    assert "At 20.3s: link A - B up" in words_of("out/figures/event-2.svg")
    assert "Events after the last call has arrived are not shown." in Page("out/report.html").text


@pytest.mark.long
@pytest.mark.parametrize("setting", ["traffic={calls: 1}", "traffic.flows[0].holding=0s", "topology.links[0].up=false"])
@pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")
def test_a_run_with_next_to_nothing_in_it_still_gets_a_report(shared_pool, no_pdf, setting):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("agentd.api.loading.warn", lambda _: None)
        patch.setattr("agentd.api.sweeps.warn", lambda _: None)
        api.simulate("link.yaml", settings=[setting], out="one")
        api.sweep("link.yaml", settings=[setting], seeds=1, out="many")
    assert "Hot links" in Page("one/report.html").text
    assert "One seed gives no intervals" in Page("many/report.html").text
    assert "±" not in Page("many/report.html").text


@pytest.mark.long
def test_the_example_runs():
    ran = subprocess.run([sys.executable, PROJECT / "examples/compare.py", "out"], capture_output=True, text=True)
    assert (ran.returncode, ran.stderr) == (0, "")
    assert re.search(r"At load 0\.6, .* blocks [0-9.]+ ± [0-9.]+ points (more|less)", ran.stdout)
    assert Path("out/report.html").exists()
