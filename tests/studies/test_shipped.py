"""The studies' lab files, and each study from end to end at a small size."""

import re
import runpy
from contextlib import ExitStack
from dataclasses import replace
from importlib.resources import files
from statistics import fmean

import networkx as nx
import pytest

from agentd import api
from agentd.model.units import MINUTE
from agentd.network.lab import Lab
from agentd.sim.network import Network
from agentd.study import papers
from agentd.study.papers import rerun, summary
from agentd.study.papers.apostolopoulos.search_cost import links_read
from agentd.study.papers.felstaine.gain_and_loss import gain_and_loss
from agentd.study.papers.korkmaz.analyses import overhead
from agentd_plugins.proportioning.virtual_network import Effort
from tests.studies.conftest import InProcess
from tests.support import PROJECT

SHIPPED = files(papers)
LABS = sorted(f"{name}/{path.name}" for name in papers.NAMES for path in (SHIPPED / name).glob("*.yaml"))


@pytest.mark.filterwarnings("error::agentd.config.errors.AgentdWarning")
@pytest.mark.parametrize("lab", LABS)
def test_every_lab_file_passes_check_and_is_used(lab):
    assert api.check(SHIPPED / lab)["nodes"] > 1
    paper, _, name = lab.partition("/")
    assert name in {part.lab for experiment in papers.study_named(paper).experiments for part in experiment.parts}


@pytest.mark.parametrize(("name", "nodes", "groups"), [("dense", 22, 6), ("sparse", 33, 12)])
def test_korkmazs_networks_have_his_sizes(name, nodes, groups):
    graph = Lab(SHIPPED / f"korkmaz/{name}.yaml").topology.graph
    top = nx.MultiGraph((one.partition(".")[0], other.partition(".")[0]) for one, other in graph.edges())
    top.remove_edges_from(list(nx.selfloop_edges(top)))
    assert (len(graph), len(top), nx.is_tree(top)) == (nodes, groups, name == "sparse")


def test_minisp_has_nelakuditis_size_and_rate():
    lab = Lab(SHIPPED / "nelakuditi/minisp.yaml")
    graph, flows = lab.topology.graph, lab.traffic.flows
    hops = fmean(fmean(nx.shortest_path_length(graph, *flow.sources, to) for to in flow.destinations) for flow in flows)
    assert (len(graph), 2 * graph.number_of_edges(), round(hops, 2)) == (9, 26, 2.59)
    assert [flow.rate for flow in flows] == pytest.approx([0.6 * 26 * 20 / (9 * hops)] * 9)


@pytest.mark.parametrize(
    ("network", "scheme", "expected"),
    [
        # Three groups of 4 ports. A flood among 6 groups with 9 links takes 2 × 9 − 5 packets, of 12 logical links.
        ("dense", "full_mesh", 3 * 13 * (80 + 4 * 12)),
        # Each of 4 quasi-stars has 3 logical links, and leaves by one of its group's 4 ways out.
        ("dense", "quasi_stars", 3 * 4 * (13 - 3) * (80 + 4 * 3)),
        # Groups of 4, 5 and 4 ports, each heard by 11 others, and through one port only.
        ("sparse", "full_mesh", 11 * (3 * 80 + 4 * (12 + 20 + 12))),
        ("sparse", "quasi_stars", 11 * (3 * 80 + 4 * (3 + 4 + 3))),
    ],
)
def test_table_2_is_what_counting_by_hand_gives(network, scheme, expected):
    ((_, counted),) = overhead(Lab(SHIPPED / f"korkmaz/{network}.yaml", [f"plugins.aggregation={scheme}"]))
    assert counted["ptsp_bytes"] == expected


@pytest.mark.parametrize("scheme", ["quasi_stars", "source_star", "source_simple_node"])
def test_no_variant_is_still_on_its_way_once_a_network_has_converged(scheme):
    network = Network(Lab(SHIPPED / "korkmaz/dense.yaml", [f"plugins.aggregation={scheme}"]))

    def held():
        databases = {node: network.router(node).database for node in network.machines}
        return {(node, key, one.distance) for node, found in databases.items() for key, one in found.held.items()}

    network.converge()
    converged = held()
    network.run_until(network.now + MINUTE)
    assert held() == converged


def test_randomizing_is_compared_with_routing_from_an_equally_stale_table():
    (experiment,) = (one for one in papers.study_named("apostolopoulos").experiments if one.name == "randomized")
    for path in {value for part in experiment.parts for value in part.axes[0].values.values()}:
        lab = Lab(SHIPPED / "apostolopoulos/disjoint.yaml", [f"plugins.path={path}"])
        assert {one.choices["path"].options.compute for one in lab.selections.values()} == {"on_update"}


def test_searches_on_a_line_read_the_links_that_they_pass():
    links = [{"endpoints": list(ends), "capacity": "1000Gbps"} for ends in ("AB", "BC")]
    for_one, for_all = (values["links_read"] for _, values in links_read(Lab({"topology": {"links": links}})))
    # From an end, 1 to the middle and 3 to the far end. From the middle, 2 to the wider side and 3 to the other.
    assert (for_one, for_all) == (pytest.approx((2 * (1 + 3) + 2 + 3) / 6), 4)


@pytest.mark.filterwarnings("ignore:the run is too short")
def test_gain_and_loss_on_one_network_agree_with_separate_simulations():
    path = SHIPPED / "felstaine/three-levels.yaml"
    settings = ["topology.generate.children=[4, 3, 3]", "traffic.calls=60", "plugins.aggregation.noise_variance=2"]
    found = {labels.get("tau"): values for labels, values in gain_and_loss(Lab(path, settings, 1))}
    for tau in ("0.05", "0.9"):
        predictor = f"plugins.crankback={{use: convolution, threshold: {tau}}}"
        judged = api.simulate(path, settings=[*settings, predictor], seed=1, oracle=True)["predictions"]
        assert (found[tau]["gain"] > 0, found[tau]["loss"] != 0) == (judged["gain"] > 0, judged["loss"] != 0)
    assert found["0.05"]["gain"] > 0


@pytest.mark.parametrize("paper", papers.NAMES)
def test_the_docs_list_every_claim_in_its_present_words(paper):
    page = (PROJECT / "docs/papers.md").read_text()
    table = page.partition(f"<!-- claims of {paper} -->")[2].partition("<!-- end -->")[0]
    listed = re.findall(r"^\| (\d\w*) \| (.*?) \|", table, re.MULTILINE)
    assert listed == [(one.number, f"{one.words} ({one.source})") for one in papers.study_named(paper).claims]


def shrunk(study):
    few = ("traffic.warmup=0", "traffic.calls=15")
    few += ("topology.generate.children=[3, 3, 3]",) * (study.name == "felstaine")
    experiments = [
        replace(
            experiment, quick_seeds=1, parts=[replace(part, quick=(*part.quick, *few)) for part in experiment.parts]
        )
        for experiment in study.experiments
    ]
    return replace(study, experiments=experiments)


def the_pages_tables_come_from(folder, found):
    generator = runpy.run_path(str(PROJECT / "docs/generate_priced.py"))
    page = generator["with_tables"](generator["PAGE"].read_text(), generator["read"](folder))
    ours, theirs = (
        found["flat"]("bandwidth_refused", setting="geant-real, middle", scheme=scheme).values[0]
        for scheme in ("priced", "best of the papers")
    )
    assert f"| geant-real, middle | eager | {100 * theirs:.2f} | {100 * ours:.2f} |" in page
    assert "| mci-uniform, light |" not in page  # a quick study leaves it out


@pytest.mark.long
@pytest.mark.parametrize("paper", papers.NAMES)
def test_each_study_runs_and_draws_at_a_small_size(paper, thrifty, monkeypatch, tmp_path):
    monkeypatch.setattr("agentd.study.papers.nelakuditi.analyses._EFFORT", Effort(steps=1, sweeps=2, tolerance=0.1))
    study = shrunk(papers.study_named(paper))
    with ExitStack() as held:
        one = rerun.Rerun(study, True, held)
        if paper == "priced":
            one.keep_in(tmp_path / paper, force=False)
        rerun.perform([one], InProcess())
    if paper == "priced":
        the_pages_tables_come_from(tmp_path, one.findings())
    rows = list(rerun.judge(study, one.findings()))
    assert [row["number"] for row in rows] == [claim.number for claim in study.claims]
    # One seed gives no interval, so only the claims of exactness are decided.
    assert all(check["verdict"] == "inconclusive" for row in rows for check in row["checks"] if check["wanted"] != "0")
    assert all(check["verdict"] == "holds" for row in rows for check in row["checks"] if check["wanted"] == "0")
    assert sorted(summary.summary_files([one], rows, True)) == sorted(summary.file_names([study]))
    parts = [task.part.name for task in one.all_tasks()]
    assert len(set(parts)) == len(parts)
