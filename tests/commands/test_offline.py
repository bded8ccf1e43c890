"""The commands that need no running agent."""

import csv
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from agentd import api
from tests.files.labs import AGENT, FULL, LINE, write
from tests.files.test_plugin_loader import PLUGIN, USING
from tests.support import AGENTD, run_agentd

TRACE = ["trace", "lab.yaml", "A.1", "B.2", "--bandwidth"]


def test_init_writes_a_lab_that_checks_and_never_overwrites(agentd):
    assert agentd("init", "new.yaml").status == 0
    described = json.loads(agentd("check", "new.yaml", "--json").out)
    assert [described[key] for key in ("nodes", "links", "components", "warnings")] == [19, 33, 1, []]
    assert agentd("init").status == 2
    assert Path("lab.yaml").read_text() == FULL


def test_check_describes_a_topohub_name(agentd):
    ran = agentd("check", "sndlib/polska", "--set", "topology.groups=2")
    assert ran.out.startswith("sndlib-polska: 12 nodes, 18 links, 2 groups, 1 component\n")
    assert "assumed: 66 demands dropped" in ran.out


def test_warnings_go_to_standard_error(agentd, tmp_path):
    write(tmp_path, LINE + "    - endpoints: [V, W]\ntraffic: {duration: 5s}\nevents: [{at: 9s, node_down: V}]")
    ran = agentd("check", "lab.yaml", "--json")
    assert (ran.status, json.loads(ran.out)["components"]) == (0, 2)
    assert "warning: the network is in 2 pieces" in ran.err
    assert "warning: lab.yaml:7: events[0].at: the last call is expected before this" in ran.err


@pytest.mark.parametrize(
    ("command", "function"),
    [
        (["check", "lab.yaml", "--seed", "3"], lambda: api.check("lab.yaml", seed=3)),
        (["simulate", "lab.yaml", "--seed", "3"], lambda: api.simulate("lab.yaml", seed=3)),
        ([*TRACE, "1Mbps", "--max-delay", "20ms"], lambda: api.trace("lab.yaml", "A.1", "B.2", 1e6, max_delay=0.02)),
        (["plugins"], api.plugins),
        (["schema", "agent"], lambda: api.schema("agent")),
    ],
    ids=["check", "simulate", "trace", "plugins", "schema"],
)
def test_json_is_what_the_function_returns(agentd, command, function):
    ran = agentd(*command, "--json")
    assert (ran.status, json.loads(ran.out)) == (0, function())
    assert agentd(*command).status == 0


@pytest.mark.parametrize("command", [["simulate", "lab.yaml"], ["trace", "lab.yaml", "X", "Z", "--bandwidth", "1kbps"]])
def test_a_plugins_print_stays_out_of_the_json(agentd, tmp_path, command):
    write(tmp_path, PLUGIN, "mine.py")
    write(tmp_path, USING + "traffic: {calls: 5}")
    ran = agentd(*command, "--json")
    assert json.loads(ran.out) and "asked" in ran.err


def test_plugins_lists_those_of_a_file(agentd, tmp_path):
    write(tmp_path, PLUGIN, "mine.py")
    write(tmp_path, AGENT + "extra_plugins: [mine.py]", "agent.yaml")
    assert "Refuses large calls." in agentd("plugins", "agent.yaml").out


def test_a_blocked_trace_exits_1(agentd):
    ran = agentd(*TRACE, "1Gbps", "--json")
    assert [ran.status, *map(json.loads(ran.out).get, ("established", "path", "cause"))] == [1, False, None, "no_route"]


def test_calls_agree_with_the_result_and_are_the_same_under_any_plugins(agentd):
    def rows(*settings):
        result = json.loads(agentd("simulate", "lab.yaml", "--json", "--calls", "calls.csv", *settings).out)
        header, *rows = csv.reader(Path("calls.csv").read_text().splitlines())
        assert header[9:] == ["established", "path", "delay", "cause", "crankbacks"]
        assert [row[0] for row in rows] == [str(number) for number in range(1, 151)]
        assert 0 < sum(row[9] == "0" for row in rows) == result["calls"]["blocked"]
        assert all(bool(row[10]) == (row[9] == "1") != bool(row[12]) for row in rows)
        return rows

    one, other = rows(), rows("--set", "plugins.trigger=never", "--set", "signalling.max_crankbacks=0")
    assert one != other and [row[:9] for row in one] == [row[:9] for row in other]


def test_traffic_that_offers_no_call_is_no_error(agentd):
    flow = "traffic={duration: 1s, flows: [{rate: 1/s, holding: 1s, bandwidth: 1Mbps, start: 9s}]}"
    assert "0 requested" in agentd("simulate", "lab.yaml", "--set", flow).out


@pytest.mark.parametrize(
    ("command", "message"),
    [
        (["check", "none.yaml"], "none.yaml: there is no such file"),
        (["check", "topozoo/abilene"], "did you mean 'topozoo/Abilene'"),
        (["check", "."], "cannot be read"),
        (["plugins", "x" * 5000], "there is no such file"),
        (["check", "lab.yaml", "--seed", "x"], "--seed"),
        (["check", "lab.yaml", "--export", "./lab.yaml"], "one of the lab's own files"),
        (["check", "lab.yaml", "--export", "none/x.yaml"], "cannot be written"),
        (["check", "lab.yaml", "--export", "x" * 300], "cannot be written"),
        (["check", "lab.yaml", "--export", "new/"], "names no file"),
        (["simulate", "lab.yaml", "--calls", "lab.yaml"], "one of the lab's own files"),
        (["simulate", "lab.yaml", "--calls", "."], "cannot be written"),
        (["init", "none/x.yaml"], "cannot be written"),
        (["schema", "labs"], "use lab or agent"),
        ([*TRACE, "5"], "--bandwidth: 5 has no unit"),
        ([*TRACE, "0"], "--bandwidth: it must be more than 0"),
        ([*TRACE, "1Mbps", "--max-delay", "1km"], "--max-delay: 'km' is not a unit"),
        ([*TRACE, "1Mbps", "--max-cost", "-1"], "--max-cost: -1 is out of range"),
        (["trace", "lab.yaml", "A", "B.2", "--bandwidth", "1Mbps"], "FROM: A is a group"),
        (["trace", "lab.yaml", "B.2", "B.2", "--bandwidth", "1Mbps"], "TO: B.2 cannot call itself"),
        (["draw", "lab.yaml", "--out", "map.pdf"], "end it in .svg or .png"),
        (["draw", "lab.yaml", "--out", "none/map.svg"], "cannot be written"),
        (["draw", "lab.yaml", "--out", "map.svg", "--view", "a.1"], "--view: there is no node 'a.1'"),
        (
            [
                "draw",
                "lab.yaml",
                "--out",
                "m.svg",
                "--set",
                "topology.generate={use: grid, rows: 700}",
                "--set",
                "topology.dimension=",
            ],
            "2,000 of a map",
        ),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else value[0],
)
def test_a_bad_argument_exits_2_and_touches_nothing(agentd, tmp_path, command, message):
    ran = agentd(*command, "--json")
    assert (ran.status, ran.out) == (2, "") and message in ran.err
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"lab.yaml": FULL}


def test_a_failed_run_keeps_the_earlier_file_of_calls(agentd, tmp_path):
    write(tmp_path, PLUGIN.replace('print("asked")', "1 / 0"), "mine.py")
    write(tmp_path, USING)
    write(tmp_path, "earlier", "calls.csv")
    ran = agentd("simulate", "lab.yaml", "--calls", "calls.csv")
    assert ran.status == 1 and "ZeroDivisionError" in ran.err
    assert Path("calls.csv").read_text() == "earlier" and len(list(tmp_path.iterdir())) == 3


def test_a_replaced_file_keeps_its_permissions(agentd, tmp_path):
    private = write(tmp_path, "", "private.yaml")
    private.chmod(0o600)
    agentd("check", "lab.yaml", "--export", "private.yaml")
    assert private.stat().st_size and private.stat().st_mode & 0o777 == 0o600


def test_the_file_that_takes_the_output_is_not_replaced(tmp_path):
    with (tmp_path / "out").open("w") as out:
        command = [*AGENTD, "check", write(tmp_path, LINE), "--export", out.name]
        ran = subprocess.run(command, stdout=out, stderr=subprocess.PIPE, text=True, timeout=120)
    assert ran.returncode == 2 and "standard output goes there too" in ran.stderr


def test_a_name_cannot_drive_or_crash_the_terminal(tmp_path):
    lab = write(tmp_path, LINE + 'name: "Zürich\\e[2J"')
    ran = run_agentd("check", lab, env={**os.environ, "PYTHONIOENCODING": "ascii"})
    assert ran.stdout.startswith("Z\\xfcrich\\x1b[2J: 3 nodes")


def test_the_same_file_and_seed_give_the_same_json_in_any_process(tmp_path):
    topology = "topology: {generate: {use: waxman, children: 24}, groups: [3, 2], dimension: [30Mbps, 80Mbps]}"
    lab = write(tmp_path, topology + "\ntraffic: {calls: 300, load: 2}\nevents: [{at: 1s, node_down: n3}]")
    one, other = (run_agentd("simulate", lab, "--json", env={**os.environ, "PYTHONHASHSEED": seed}) for seed in "12")
    assert one.stdout == other.stdout and json.loads(one.stdout)["calls"]["requested"] == 300


def test_each_command_loads_only_what_it_needs(tmp_path):
    script = """
import sys, agentd.cli.main
from agentd import api
from agentd.config.agent_file import read_agent_file
from pathlib import Path
heavy = lambda: sorted({"networkx", "numpy", "matplotlib", "rich"} & set(sys.modules))
api.run, read_agent_file(Path("agent.yaml"))
assert heavy() == [], heavy()
api.check("lab.yaml"), api.draw
assert "matplotlib" not in heavy()
api.draw("lab.yaml", "map.svg")
assert "matplotlib.pyplot" not in sys.modules
"""
    write(tmp_path, AGENT, "agent.yaml")
    write(tmp_path, LINE)
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True, timeout=120)
