"""`lab top`: its sums on made-up scrapes, and then on real agents."""

import json
import os
import pty
import re
import signal
import socket
import subprocess
from contextlib import suppress

import pytest

from agentd import api
from agentd.cli import describe_top
from agentd.lab.scraping import Scrape
from agentd.lab.top import Top
from tests.live.labs import flow, one_line, write_lab
from tests.support import AGENTD, run_agentd


def scrape(established=0, blocked=0, *, started=1, trigger="never", options="", reserved=0):
    return Scrape.parse(
        f"""# TYPE agentd_calls_total counter
agentd_calls_total{{outcome="established"}} {established}
agentd_calls_total{{outcome="blocked"}} {blocked}
# TYPE agentd_start_time_seconds gauge
agentd_start_time_seconds {started}
# TYPE agentd_plugin_options_info gauge
agentd_plugin_options_info{{kind="trigger",plugin="{trigger}",options="{options}"}} 1
# TYPE agentd_link_capacity_bps gauge
agentd_link_capacity_bps{{neighbor="Z",link="0"}} 8
# TYPE agentd_link_reserved_bps gauge
agentd_link_reserved_bps{{neighbor="Z",link="0"}} {reserved}
# TYPE agentd_adjacency_up gauge
agentd_adjacency_up{{neighbor="Z",link="0"}} 1
"""
    )


def samples(window, first, *rounds):
    top = Top(window, first)
    return [top.advance(time, ("A", "B"), scrapes) for time, scrapes in enumerate(rounds, start=1)]


def test_the_window_rolls():
    rounds = [{"A": scrape(100 + 3 * n, blocked, reserved=n)} for n, blocked in enumerate((50, 51, 53, 53, 53))]
    seen = [(one["window"], one["blocking"], one["links"][0]["utilisation"]) for one in samples(2, *rounds)]
    assert seen == [(1, 1 / 4, 1 / 8), (2, 3 / 9, 1.5 / 8), (2, 2 / 8, 2.5 / 8), (2, 0, 3.5 / 8)]


@pytest.mark.parametrize(
    ("before", "after", "counted"),
    [
        (scrape(10), scrape(14), 4),
        (scrape(10), scrape(3, started=2), 3),
        (scrape(10), scrape(14, started=2), 14),
        (None, scrape(14), 0),
    ],
    ids=["silent", "restarted", "restarted and busier", "never seen"],
)
def test_an_agent_that_comes_back(before, after, counted):
    away, back = samples(10, {"A": before} if before else {}, {}, {"A": after})
    assert (away["agents"], away["links"], back["agents"]) == (
        {"up": 0, "down": ["A", "B"]},
        [],
        {"up": 1, "down": ["B"]},
    )
    assert (back["calls"]["requested"], back["swaps"]) == (counted, [])


def test_a_flood_of_timeouts_is_explained_once_and_a_few_are_not(capsys):
    (quiet,) = samples(10, {"A": scrape()}, {"A": scrape(60, 40)})
    with describe_top.lines() as show:
        for timeouts, lines in ((24, 0), (25, 1), (40, 0)):
            show(quiet | {"blocked_by": {"timeout": timeouts}})
            assert capsys.readouterr().out.count("# many set-ups time out") == lines


def test_a_change_of_one_option_is_a_swap():
    old, new = scrape(trigger="threshold"), scrape(trigger="threshold", options="change=0.1")
    last = samples(10, {"A": old, "B": old}, {"A": old, "B": new}, {"A": old, "B": new})[-1]
    setting = {"kind": "trigger", "plugin": "threshold", "options": "change=0.1", "nodes": ["B"]}
    assert last["swaps"] == [{"time": 1, **setting, "was": {"plugin": "threshold", "options": ""}}]
    assert last["plugins"] == [setting | {"options": "", "nodes": ["A"]}, setting]


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    path = write_lab(
        tmp_path_factory.mktemp("top") / "lab.yaml",
        ["A B", "B C"],
        name="[red]top",
        plugins={"trigger": "never"},
        traffic={"calls": 40, "flows": [flow(source, "C", "20/s", "0.3s", "4Mbps") for source in "AB"]},
        events=[{"at": "0.1s", "plugins": {"admission": "trunk_reservation"}, "nodes": ["A"]}],
    )
    api.lab_up(path)
    yield path
    api.lab_down(path)


class Enough(Exception):
    pass


def watch(lab, script):
    """Sends each sample to a generator, until that ends."""

    def show(sample):
        try:
            script.send(sample)
        except StopIteration:
            raise Enough from None

    next(script)
    with pytest.raises(Enough):
        api.lab_top(lab, interval=0.1, window="1h", count=600, progress=show)


@pytest.mark.filterwarnings("ignore:the run is too short")
def test_the_figures_are_those_of_the_result(lab):
    def script():
        while (yield)["agents"]["down"]:
            pass
        result = api.lab_load(lab)
        while (sample := (yield))["agents"]["down"]:
            pass
        assert sample["calls"].items() <= result["calls"].items()
        assert sample["crankbacks"].items() <= result["crankbacks"].items() and sample["crankbacks"]["normal"] > 0
        for key in ("blocking", "bandwidth_acceptance", "blocked_by"):
            assert sample[key] == pytest.approx(result[key])
        assert sample["setup_time"]["mean"] == pytest.approx(result["setup_time"]["mean"], rel=0.01)
        assert [(swap["plugin"], swap["nodes"]) for swap in sample["swaps"]] == [("trunk_reservation", ["A"])]
        assert sample["links"][0]["blocked"] == max(link["blocked"] for link in result["links"])

    watch(lab, script())


def test_the_watch_outlasts_an_agent(lab):
    def script():
        yield
        api.lab_node(lab, "C", "down")
        while (sample := (yield))["agents"]["down"] != ["C"]:
            pass
        assert sample["links_down"] == [{"from": "B", "to": "C", "id": "0"}]
        api.lab_node(lab, "C", "up")
        while (sample := (yield))["agents"]["down"]:
            pass
        assert (sample["links_down"], sample["calls"]["requested"]) == ([], 0)

    watch(lab, script())


def test_json_is_one_document_and_no_proxy_is_asked(lab):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        proxy = {"http_proxy": f"http://127.0.0.1:{deaf.getsockname()[1]}", "no_proxy": "", "NO_PROXY": ""}
        done = run_agentd("lab", "top", lab, "--json", "--interval", "0.1", env=os.environ | proxy)
    sample = json.loads(done.stdout)
    assert sample["agents"]["up"] > 0
    assert (sample["name"], sample["blocking"], sample["setup_time"]["mean"], done.stderr) == ("[red]top", 0, None, "")


def test_a_pipe_gets_plain_lines(lab):
    done = run_agentd("lab", "top", lab, "--interval", "100ms", "-n", "3")
    headings, *rows = [line.split() for line in done.stdout.splitlines() if not line.startswith("#")]
    assert "# trigger: never on " in done.stdout and "\x1b" not in done.stdout
    assert (done.returncode, headings[:3], [row[1:3] for row in rows]) == (
        0,
        ["time", "calls/s", "blocking"],
        [["0.0", "-"]] * 3,
    )


def test_a_terminal_is_redrawn_until_ctrl_c(lab):
    ours, theirs = pty.openpty()
    command = [*AGENTD, "lab", "top", lab, "--interval", "0.1"]
    with subprocess.Popen(command, stdout=theirs, stderr=theirs, env=os.environ | {"TERM": "xterm"}) as process:
        os.close(theirs)
        shown = b""
        try:
            while shown.count(b"[red]top: ") < 2:
                more = os.read(ours, 65536)
                assert more, shown
                shown += more
        finally:
            process.send_signal(signal.SIGINT)
        with suppress(OSError):  # Linux's way to say that the other end has closed
            while more := os.read(ours, 65536):
                shown += more
    os.close(ours)
    assert process.returncode == 0 and re.search(rb"trigger +never", shown)
    assert shown.rindex(b"\x1b[?25h") > shown.rindex(b"\x1b[?25l"), "the cursor stays hidden"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"interval": "0"}, "--interval: 0 is too short; the least is 100ms"),
        ({"window": "soon"}, "--window: 'soon' is not a time"),
        ({"count": 0}, "--count: 0 is too few"),
    ],
)
def test_a_bad_argument(arguments, message):
    with pytest.raises(api.InputError, match=message):
        api.lab_top("lab.yaml", **arguments)


def test_a_lab_that_is_not_running(tmp_path):
    assert "is not running" in one_line(run_agentd("lab", "top", write_lab(tmp_path / "lab.yaml", ["A B"])), 1)
