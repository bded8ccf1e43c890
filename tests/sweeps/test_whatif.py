"""Single failures, against what the topology and the list of calls say must happen."""

import csv
from pathlib import Path

import pytest

from agentd import api
from agentd.cli import describe_sweeps

pytestmark = [pytest.mark.usefixtures("shared_pool"), pytest.mark.filterwarnings("ignore:the traffic is too light")]

# A triangle with a tail, and so much room that a call blocks only if no path is left.
KITE = {
    "topology": {
        "defaults": {"capacity": "10Gbps", "delay": "1us"},
        "links": [{"endpoints": list(ends)} for ends in ("AB", "BC", "CA", "CD")],
    },
    "traffic": {"calls": 150, "flows": [{"rate": "10/s", "holding": "3s", "bandwidth": "1Mbps"}]},
}
PARTED = {
    "link C - D": lambda ends: "D" in ends,
    "node C": lambda ends: ends != {"A", "B"},
    **{f"node {node}": lambda ends, node=node: node in ends for node in "ABD"},
    **dict.fromkeys(("link A - B", "link B - C", "link C - A"), lambda ends: False),
}


def test_each_failure_costs_exactly_the_calls_that_it_leaves_no_path():
    api.simulate(KITE, calls="calls.csv")
    calls = list(csv.DictReader(Path("calls.csv").read_text().splitlines()))
    later = [{call["from"], call["to"]} for call in calls if float(call["time"]) >= 5]
    held = [call for call in calls if float(call["time"]) < 5 < float(call["time"]) + float(call["holding"])]
    rows = api.whatif(KITE, at="5s")
    assert {row["failure"] for row in rows} == PARTED.keys()
    assert [row["blocking"] for row in rows] == sorted((row["blocking"] for row in rows), reverse=True)
    for row in rows:
        parted, dead = PARTED[row["failure"]], set(row["nodes"]) if row["kind"] == "node" else set()
        others = [ends for ends in later if not ends & dead]
        struck = [{call["from"], call["to"]} for call in held if set(row["nodes"]) <= set(call["path"].split())]
        assert (row["requested"], row["in_progress"], row["baseline_blocking"]) == (len(later), len(held), 0)
        assert row["blocking"] == row["blocking_diff"] == sum(map(parted, later)) / len(later)
        assert row["collateral_blocking"] == sum(map(parted, others)) / len(others)
        assert row["dropped"] == sum(map(parted, struck))
        assert row["rerouted"] == len(struck) - row["dropped"]
        assert row["collateral_dropped"] == sum(parted(ends) for ends in struck if not ends & dead)
        assert row["cut_off"] == (["D"] if row["failure"] in ("node C", "link C - D") else [])
    assert rows[0]["failure"] == "node C"
    assert rows[0]["collateral_dropped"] > 0 < rows[-1]["rerouted"]


def test_by_default_the_failure_meets_a_full_network_and_the_text_begins_with_the_baseline(capsys):
    rows = api.whatif("link.yaml", settings=["traffic.warmup=0"], seeds=2)
    assert all(3 < row["at"] < 7 and row["in_progress"] == row["dropped"] > 0 for row in rows)
    assert {(row["blocking"], row["blocking_ci"]) for row in rows} == {(1, 0)}
    describe_sweeps.whatif(rows)
    first, *rest = capsys.readouterr().out.splitlines()
    assert first.startswith(f"With no failure, {100 * rows[0]['baseline_blocking']:.0f}"[:-1])
    assert sum(line.startswith(("link A - B ", "node ")) for line in rest) == 3


def test_parallel_links_fail_one_by_one_and_the_labs_own_faults_are_left_out():
    links = "topology.links=[{endpoints: [A, B]}, {endpoints: [A, B]}, {endpoints: [A, B], up: false}]"
    with pytest.warns(api.AgentdWarning, match="own link and node events are left out"):
        rows = api.whatif("link.yaml", settings=[links, "events=[{at: 20s, node_down: B}]"], only="links")
    found = {row["failure"]: (row["blocking"], row["dropped"], row["cut_off"]) for row in rows}
    assert found == {"link A - B [0]": (0, 0, []), "link A - B [1]": (0, 0, [])}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"at": "1h"}, "--at: the last call arrives at"),
        ({"at": "5"}, "--at: 5 has no unit"),
        ({"only": "link"}, "use links or nodes"),
        ({"settings": ["topology={generate: waxman}", "traffic.flows="], "seeds": 2}, "generates other links"),
    ],
)
def test_mistakes_are_refused(arguments, message):
    with pytest.raises(api.InputError, match=message):
        api.whatif("link.yaml", **arguments, progress=pytest.fail)
