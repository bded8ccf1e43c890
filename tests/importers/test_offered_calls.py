"""Demands, mixes, holding times and replays against closed forms. Tolerances are about four standard errors."""

from collections import Counter
from itertools import islice
from statistics import mean

import networkx as nx
import pytest
from pytest import approx

from agentd import api
from agentd.model.units import SECOND
from agentd.network.lab import Lab
from agentd.network.traffic import arrivals
from tests.files.labs import FULL, LINE, read, refusal, write
from tests.importers.reading import SAMPLES, lab_of, meaning, said
from tests.support import MBPS

pytestmark = pytest.mark.filterwarnings("ignore::agentd.api.AgentdWarning")


def calls_of(lab):
    return list(arrivals(lab.traffic, lab.seed))


def pair(arrival):
    return arrival.call.source, arrival.call.destination


def one_flow(folder, flow, calls=10_000):
    return read(folder, f"{LINE}traffic: {{calls: {calls}, flows: [{{rate: 10/s, {flow}}}]}}")


@pytest.mark.parametrize("name", ["demands.csv", "matrix.csv"])
def test_the_calls_in_progress_add_up_to_each_volume(name):
    lab = lab_of(SAMPLES / name)
    assert lab.offered.demands == [
        ("Zurich", "New_York", 30.5e6),
        ("New_York", "Boston", 120e6),
        ("Boston", "New_York", 25e4),
    ]
    entry = {"file": SAMPLES / name, "bandwidth": "1Mbps", "holding": {"use": "fixed", "mean": "2s"}}
    calls = calls_of(Lab({"topology": {"import": SAMPLES / "links.csv"}, "traffic": {"demands": entry, "calls": 8000}}))
    held = {ends: number * 2 * SECOND / calls[-1].time for ends, number in Counter(map(pair, calls)).items()}
    assert held["Zurich", "New_York"] == approx(30.5, rel=0.1) and held["New_York", "Boston"] == approx(120, rel=0.05)


@pytest.mark.parametrize("demands", ["true", "{bandwidth: {1Mbps: 3, 5Mbps: 1}, holding: 3s, both_ways: true}"])
def test_load_scales_topohubs_demands(demands):
    lab = Lab("sndlib/polska", [f"traffic.demands={demands}", "traffic.load=0.4", "traffic.calls=8000"])
    hops, calls = dict(nx.all_pairs_shortest_path_length(lab.topology.graph)), calls_of(lab)
    work = sum(one.holding * one.call.bandwidth * hops[one.call.source][one.call.destination] for one in calls)
    assert work / calls[-1].time / (36 * 100 * MBPS) == approx(0.4, rel=0.09)
    assert len(set(map(pair, calls))) == (66 if demands == "true" else 132)


def test_a_files_demands_are_its_traffic_unless_the_lab_says_otherwise():
    def pairs(*settings):
        return set(map(pair, calls_of(Lab(SAMPLES / "sndlib.txt", ["traffic.calls=200", *settings]))))

    assert pairs() == pairs("traffic.demands=~") == {("a1_x", "c1_y"), ("b1_x", "c1_y")}
    assert len(pairs("traffic.demands=false")) == 6
    flows = "traffic.flows=[{from: c1_y, to: a1_x, rate: 50/s, holding: 1s, bandwidth: 1Mbps}]"
    assert pairs(flows) == {("c1_y", "a1_x")}
    assert len(pairs(flows, "traffic.demands=true")) == 3


def test_the_optimum_of_demands_is_erlangs(tmp_path):
    demands = "{matrix: {X: {Y: 100Mbps}, Z: {Y: 200Mbps}}, bandwidth: 50Mbps, holding: 1s}"
    # Two circuits block 2/5 of 2 Erlangs, and 8/13 of 4.
    assert api.optimum(write(tmp_path, f"{LINE}traffic: {{demands: {demands}}}"))["blocking"] == approx(
        (2 * 2 / 5 + 4 * 8 / 13) / 6
    )


def test_a_mix_of_sizes(tmp_path):
    lab = one_flow(tmp_path, "holding: 1s, bandwidth: {1Mbps: 75%, 9Mbps: 25%, 2Mbps: 0}")
    assert Counter(one.call.bandwidth for one in calls_of(lab)) == approx({MBPS: 7500, 9 * MBPS: 2500}, abs=175)
    assert api.check(tmp_path / "lab.yaml")["load"] == approx(10 * 3 * (4 / 3) / 400)


def test_fixed_and_pareto_holding_times(tmp_path):
    usual, fixed, pareto = (
        calls_of(one_flow(tmp_path, f"bandwidth: [1Mbps, 2Mbps], holding: {{mean: 3s, {law}}}"))
        for law in ("use: exponential", "use: fixed", "use: pareto, shape: 3")
    )
    assert {one.holding for one in fixed} == {3 * SECOND}
    times = [one.holding / SECOND for one in pareto]
    assert min(times) == approx(2, abs=0.01) and mean(times) == approx(3, abs=0.07)
    assert mean(time > 4 for time in times) == approx(2**-3, abs=0.014)
    assert [one.call for one in usual] == [one.call for one in fixed] == [one.call for one in pareto]


@pytest.mark.parametrize(
    ("traffic", "cure"),
    [
        ("flows: [{rate: 1/s, holding: 1s, bandwidth: {5: 1}}]", "has no unit"),
        ("flows: [{rate: 1/s, holding: 1s, bandwidth: {5M: many}}]", "expected a weight"),
        ("flows: [{rate: 1/s, holding: {mean: 1s, use: pareto, shape: 1}, bandwidth: 1M}]", "from 1.01"),
        ("demands: {bandwidth: 1Mbps}", "has no demands"),
        ("demands: {matrix: {X: {Q: 1Mbps}}}", "no node 'Q'"),
        ("demands: {matrix: {X: {Y: 0}}}", "every demand is 0"),
        ("demands: lab.yml", "did you mean 'lab.yaml'"),
        ("replay: x.csv, load: 0.5", "remove"),
    ],
)
def test_mistakes(tmp_path, traffic, cure):
    message = refusal(read, tmp_path, f"{LINE}traffic: {{{traffic}}}")
    assert "lab.yaml:5: traffic" in message and cure in message


def test_pairs_with_no_path_are_left_out_of_any(tmp_path):
    more = "    - {endpoints: [P, Q], up: false}\n  isolated: [R]\n"
    lab = read(tmp_path, LINE + more + "traffic: {calls: 4000, flows: [{rate: 1/s, holding: 1s, bandwidth: 1M}]}")
    counts = Counter("".join(pair(one)) for one in calls_of(lab))
    assert counts == approx(dict.fromkeys(["XY", "XZ", "YX", "YZ", "ZX", "ZY", "PQ", "QP"], 500), rel=0.17)
    assert "22 of the 30 pairs of flows[0] left out" in said(lab)


def test_the_calls_of_a_run_replay_to_the_same_run(tmp_path):
    lab = write(tmp_path, FULL.replace("warmup: 10", "warmup: 0").replace("B.2", "-B2"))
    first = api.simulate(lab, calls=tmp_path / "first.csv")
    again = api.simulate(lab, settings=["traffic={replay: first.csv}"], calls=tmp_path / "again.csv")
    assert (tmp_path / "again.csv").read_text() == (tmp_path / "first.csv").read_text()
    assert again | {"flows": None} == first | {"flows": None}
    settings = ["traffic={replay: first.csv}"]
    assert "own files" in refusal(api.simulate, lab, settings=settings, calls=tmp_path / "first.csv")


def test_a_list_of_calls_is_cut_warmed_up_and_repeated():
    def numbers(*settings):
        return [(one.number, one.time / SECOND) for one in calls_of(lab_of(SAMPLES / "calls.csv", *settings))]

    assert numbers() == numbers("traffic.calls=9") == [(1, 0), (2, 0.5), (3, 4.25)]
    assert numbers("traffic.duration=1s") == numbers("traffic.calls=2") == [(1, 0), (2, 0.5)]
    assert numbers("traffic.warmup=1") == [(0, 0), (1, 0.5), (2, 4.25)]
    endless = lab_of(SAMPLES / "calls.csv").traffic._replace(calls=None, duration=None)
    assert [one.time / SECOND for one in islice(arrivals(endless, 0), 3, 6)] == [6.375, 6.875, 10.625]


@pytest.mark.parametrize("times", [("2024-03-01 12:00:01.5", "2024-03-01T12:00:00"), ("1709294401.5", "1709294400")])
def test_dates_count_from_the_first_call(tmp_path, times):
    text = "Start,Duration (min),Src,Dst,Size [Megabits]\n"
    path = write(tmp_path, text + "".join(f"{time},2,boston,ZÜRICH,3\n" for time in times), "calls.csv")
    calls = calls_of(lab_of(path))
    assert [(one.time, one.holding, one.call.bandwidth) for one in calls] == [(0, 120e6, 3e6), (1.5e6, 120e6, 3e6)]


@pytest.mark.parametrize("name", ["matrix.csv", "calls.csv"])
def test_an_export_keeps_the_traffic_and_every_other_key(tmp_path, name):
    (tmp_path / "wheels").mkdir()
    (tmp_path / "deeper").mkdir()
    lab = f"""
topology: {{import: {SAMPLES / "links.csv"}, groups: 2}}
traffic: {{{"replay" if name == "calls.csv" else "demands"}: {SAMPLES / name}}}
events: [{{at: 1s, node_stall: Boston, for: 1s}}]
packages: [./wheels, numpy]
"""
    api.check(write(tmp_path, lab), export=tmp_path / "deeper/lab.yaml")
    original, exported = Lab(tmp_path / "lab.yaml"), Lab(tmp_path / "deeper/lab.yaml")
    assert (meaning(exported), exported.events) == (meaning(original), original.events)
    assert exported.file.packages == ["./../wheels", "numpy"]


@pytest.mark.parametrize(
    ("flow", "calls", "warning"),
    [
        ("holding: 2s, bandwidth: 10Mbps", 1000, None),
        ("holding: 2s, bandwidth: 10Mbps", 20, "each of its 20 calls is 5.0%"),
        ("holding: 2m, bandwidth: 1Mbps", 1000, "too short to fill the network"),
        ("holding: 2s, bandwidth: 1Mbps", 1000, "too light"),
        ("holding: 2s, bandwidth: 1Mbps, max_delay: 1ms", 1000, None),
    ],
)
def test_a_run_that_means_little_gets_a_warning(tmp_path, flow, calls, warning):
    warnings = one_flow(tmp_path, flow, calls).run_warnings()
    assert [warning in line for line in warnings] == ([True] if warning else [])


def test_simulate_gives_that_warning(tmp_path):
    one_flow(tmp_path, "holding: 2s, bandwidth: 1Mbps", 100)
    with pytest.warns(api.AgentdWarning, match="too light"):
        assert api.simulate(tmp_path / "lab.yaml")["blocking"] == 0


def test_default_calls_fit_the_narrow_links_that_many_pairs_need(tmp_path):
    path = write(tmp_path, "from,to,Mbps\nA,B,1000\nB,C,1000\nC,A,1000\nC,D,2\n", "net.csv")
    assert 0.003 < api.simulate(path, settings=["traffic.calls=1000"])["blocking"] < 0.12
