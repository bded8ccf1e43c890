"""The study's cases, its bounds against closed forms, and its batches against `agentd simulate`."""

from importlib.resources import files
from itertools import product
from statistics import fmean

import pytest

from agentd import api
from agentd.maths.erlang import erlang
from agentd.network.lab import Lab
from agentd.study.papers import priced
from agentd.study.papers.evidence import REFUSED, Measurements, Row
from agentd.study.papers.priced.batches import BATCHES, in_batches
from agentd.study.papers.priced.bounds import lower_bound
from agentd.study.papers.priced.cases import CASES, FURTHER, PRICED
from agentd.study.papers.rerun import judge
from tests.protocol.bench import links


@pytest.mark.parametrize(("name", "mbps"), [*((case.name, case.offered[1]) for case in CASES), *FURTHER.items()])
def test_each_lab_file_offers_what_its_case_says(name, mbps):
    lab = Lab(files(priced) / f"{name}.yaml")
    assert sum(flow.erlangs * flow.mean_bandwidth for flow in lab.traffic.flows) == pytest.approx(mbps * 1e6, rel=1e-3)
    assert all(case.load == lab.file.traffic.load for case in CASES if case.name == name)


def diamond(erlangs, **more):
    """Two ways of 10 and 20 calls from S to D, behind a wide link."""
    flow = {"from": "R", "to": "D", "rate": f"{erlangs}/s", "holding": "1s", "bandwidth": "1Mbps"}
    topology = {"links": links("R-S 1Gbps, S-A, A-D 10Mbps, S-B 20Mbps, B-D")}
    return {"topology": topology, "traffic": {"calls": 600, "warmup": 100, "flows": [flow]}, **more}


@pytest.mark.parametrize(("erlangs", "fluid"), [(25, 0), (40, 0.25)])
def test_the_bounds_find_the_least_cut(erlangs, fluid):
    ((_, bound),) = lower_bound(Lab(diamond(erlangs)))
    cut = erlang(erlangs, 30)
    assert bound == pytest.approx({"fluid": fluid, "erlang_cut": cut, REFUSED: cut}, abs=1e-6)


def test_batches_add_up_to_the_simulation_and_feedback_to_what_it_adds():
    def means(lab):
        rows = [values for labels, values in in_batches(Lab(lab)) if labels]
        assert len(rows) == BATCHES
        return {measure: fmean(row[measure] for row in rows) for measure in rows[0]}

    lab = diamond(30, plugins={"path": "priced", "admission": "priced"})
    ours, result = means(lab), api.simulate(lab)
    assert ours["blocking"] == pytest.approx(result["blocking"], rel=0.02)
    assert ours["advert_bytes"] == pytest.approx(result["adverts"]["bytes"] / 600, rel=0.02)
    signalled = ours["signalling_bytes"] + ours["feedback_bytes"]
    assert signalled == pytest.approx(result["signalling"]["bytes"] / 600, rel=0.02)
    # On three hops a call brings back three loads of 12 to 20 bytes in all, and each SETUP has up to 6 more.
    assert 30 < ours["feedback_bytes"] < 80
    assert means(diamond(30))["feedback_bytes"] == 0


def verdicts(refused, feedback):
    """Of invented runs in which every other scheme refuses 10%, and advertises 1,000 bytes."""

    def rows(experiment):
        for part in (part for part in experiment.parts if part.axes):
            for scheme, batch in product(part.axes[0].values, range(BATCHES)):
                ours = {REFUSED: refused + batch / 10**4, "advert_bytes": 10, "feedback_bytes": feedback}
                values = ours if scheme == PRICED else {REFUSED: 0.1, "advert_bytes": 1000, "feedback_bytes": 0}
                yield Row({**part.labels, "scheme": scheme, "batch": str(batch)}, 0, values)

    found = {experiment.name: Measurements(rows(experiment)) for experiment in priced.STUDY.experiments}
    return {row["number"]: row["verdict"] for row in judge(priced.STUDY, found)}


def test_each_claim_holds_or_is_contradicted_on_its_own_side_of_its_target():
    assert set(verdicts(0.089, 89).values()) == {"holds"}
    assert set(verdicts(0.106, 91).values()) == {"contradicted"}
    between = verdicts(0.102, 89)
    assert [number for number in between if between[number] == "contradicted"] == ["1a", "1b", "1c", "3a"]
