"""A verdict follows from the intervals, and every claim can be contradicted."""

import json
from random import Random
from statistics import fmean

import pytest
from scipy.stats import ttest_rel

from agentd.study.papers import NAMES, study_named
from agentd.study.papers.evidence import Measurements, Row, Sample
from agentd.study.papers.rerun import judge
from agentd.study.papers.verdicts import PLAIN, POINTS, about, at_least, at_most, never, overall, positive, rare


def sample(*values):
    return Sample(dict(enumerate(values)))


@pytest.mark.parametrize(
    ("check", "verdict"),
    [
        (positive("", sample(1, 2, 3, 2), PLAIN), "holds"),
        (positive("", sample(-1, 2, 3, 2), PLAIN), "inconclusive"),
        (positive("", sample(-1, -2, -3, -2), PLAIN), "contradicted"),
        (positive("", sample(0, 0, 0), PLAIN), "inconclusive"),
        (rare("", sample(0, 0), sample(200, 200), 0.001), "inconclusive"),
        (rare("", sample(0, 0), sample(2000, 2000), 0.001), "holds"),
        (rare("", sample(0, 0), sample(0, 0), 0.001), "inconclusive"),
        (rare("", sample(0.1, 0.101), sample(2000, 2000), 0.001), "contradicted"),
        (at_least("", sample(0, 0, 0), 0, PLAIN), "holds"),
        (at_most("", sample(1, 2, 3, 2), 3.4, PLAIN), "holds"),
        (at_most("", sample(1, 2, 3, 2), 3.2, PLAIN), "inconclusive"),
        (at_most("", sample(1, 2, 3, 2), 0.6, PLAIN), "contradicted"),
        (about("", sample(-3, -3.1), -3, PLAIN), "holds"),
        (about("", sample(3, 3.1), -3, PLAIN), "contradicted"),
        (about("", sample(1, 5), 3, PLAIN), "inconclusive"),
        (never("", sample(0, 0), sample(0)), "holds"),
        (never("", sample(0, 0), sample(*[0] * 99, 1)), "contradicted"),
        (positive("", sample(5), PLAIN), "inconclusive"),
        (at_least("", sample(1, 2) / sample(0, 0), 2, PLAIN), "inconclusive"),
    ],
)
def test_a_check_holds_only_if_its_whole_interval_does(check, verdict):
    assert check.verdict == verdict
    json.dumps(check.as_json(), allow_nan=False)


def test_one_contradiction_outweighs_all_else_and_no_checks_prove_nothing():
    good, unsure, bad = (positive("", sample(*values), PLAIN) for values in ((1, 1), (-1, 2), (-1, -1)))
    assert [overall(checks) for checks in ([good], [good, unsure], [good, unsure, bad], [])] == [
        "holds",
        "inconclusive",
        "contradicted",
        "inconclusive",
    ]


def test_a_difference_is_paired_by_seed_as_scipy_pairs_it():
    one, other = [0.91, 0.52, 0.73, 0.34], [0.90, 0.50, 0.72, 0.31]
    shuffled = Sample({seed: other[seed] for seed in (2, 0, 3, 1)} | {9: 100})
    check = positive("", sample(*one) - shuffled, POINTS)
    low, high = ttest_rel(one, other).confidence_interval()
    assert (check.mean - check.half_width, check.mean + check.half_width) == pytest.approx((low, high))
    assert (check.verdict, check.figure) == ("holds", "1.8 ± 1.5 points")


def test_the_interval_of_a_ratio_covers_the_truth_95_times_in_100():
    random, covered = Random(1), []
    for _ in range(1000):
        luck = [random.uniform(5, 15) for _ in range(8)]
        above, below = (sample(*(factor * one + random.gauss(0, 2) for one in luck)) for factor in (3, 1))
        check = positive("", above / below, PLAIN)
        covered.append(abs(check.mean - 3) <= check.half_width)
    assert 0.93 < fmean(covered) < 0.97


def test_labels_must_pick_one_setting():
    found = Measurements(Row({"a": a, "b": "1"}, 0, {"x": 1.0}) for a in "12")
    assert found("x", a="2").values == [1.0]
    for labels, complaint in (({"b": "1"}, "several"), ({"a": "3"}, "no setting")):
        with pytest.raises(LookupError, match=complaint):
            found("x", **labels)


class Invented(dict):
    """Findings in which every setting has a level of its own, with next to no noise."""

    def __init__(self, seed, fixed=()):
        self.seed, self.fixed = seed, dict(fixed)

    def __missing__(self, experiment):
        def measured(measure, **labels):
            random = Random(f"{self.seed} {experiment} {measure} {labels}")
            values = self.fixed.get((experiment, *labels.values()))
            level = 10 ** random.uniform(-2, 2)
            return sample(*(values or (level * random.uniform(1, 1.001) for _ in range(5))))

        return measured


# The claims of `priced` read batches, not seeds, and tests/priced contradicts them.
@pytest.mark.parametrize("paper", [name for name in NAMES if name != "priced"])
def test_every_check_of_every_claim_can_be_contradicted(paper):
    study = study_named(paper)
    trials = [list(judge(study, Invented(seed))) for seed in range(40)]
    for rows in zip(*trials, strict=True):
        for checks in zip(*(row["checks"] for row in rows), strict=True):
            assert any(check["verdict"] == "contradicted" for check in checks), (rows[0]["number"], checks[0]["what"])
        assert all(not row["holds"] for row in rows if any(check["verdict"] != "holds" for check in row["checks"]))


@pytest.mark.parametrize(
    ("stale", "verdict"),
    [((0.80, 0.71, 0.90), "holds"), ((0.99, 0.90, 1.08), "contradicted"), ((0.80, 0.90, 0.99), "inconclusive")],
)
def test_a_claim_reads_its_measurements_the_right_way_round(stale, verdict):
    fixed = {("triggers", "static"): (0.9, 0.8, 1.0), ("triggers", "T/60%", "600 s"): stale}
    row = next(row for row in judge(study_named("apostolopoulos"), Invented(0, fixed)) if row["number"] == "2c")
    assert "pruning can fall below static" in row["claim"]
    assert (row["holds"], row["measured"].partition(":")[0]) == (verdict == "holds", verdict)
