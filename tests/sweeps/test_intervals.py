"""Means and intervals, against scipy, chance and Erlang's formula."""

import json
from math import factorial
from random import Random

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from agentd import api
from agentd.model.intervals import format_interval
from agentd.study.sweep.comparison import Sweep, complete
from agentd.study.sweep.estimates import estimate, paired
from agentd.study.sweep.plan import Plan


def erlang_b(load, circuits):
    return load**circuits / factorial(circuits) / sum(load**busy / factorial(busy) for busy in range(circuits + 1))


@pytest.mark.parametrize("size", [2, 3, 30])
def test_intervals_are_those_of_scipy(size):
    random = Random(size)
    one, other = ([random.random() for _ in range(size)] for _ in range(2))
    found = estimate(one)
    assert (found.low, found.high) == pytest.approx(stats.ttest_1samp(one, 0).confidence_interval())
    found = paired({**dict(enumerate(one)), -1: 99}, {-2: 99, **dict(reversed(list(enumerate(other))))})
    assert (found.low, found.high) == pytest.approx(stats.ttest_rel(one, other).confidence_interval())


def test_one_seed_gives_no_interval(shared_pool):
    rows = api.sweep("ring.yaml", ["plugins.path=static,widest_shortest"], seeds=np.int64(1))
    assert {value for row in rows for key, value in row.items() if key.endswith("_ci")} == {None}
    assert rows[1]["blocking_diff"] == pytest.approx(rows[1]["blocking"] - rows[0]["blocking"])


def test_rows_are_of_the_runs_that_simulate_gives_and_drop_into_pandas(shared_pool):
    vary = {"signalling.max_crankbacks": [4, 0], "traffic.load": [0.5, 0.9]}
    rows = api.sweep("ring.yaml", vary, seeds=3, seed=7, oracle=True)
    retrying, giving_up = (
        [
            api.simulate("ring.yaml", settings=["traffic.load=0.9", f"signalling.max_crankbacks={most}"], seed=seed)
            for seed in (7, 8, 9)
        ]
        for most in (4, 0)
    )
    blocking = [[result["blocking"] for result in results] for results in (giving_up, retrying)]
    table = pd.json_normalize(json.loads(json.dumps(rows, allow_nan=False)))
    last = table.set_index(["settings.signalling.max_crankbacks", "settings.traffic.load"]).loc["0", "0.9"]
    low, high = stats.ttest_1samp(blocking[0], 0).confidence_interval()
    assert (last.blocking, last.blocking_ci) == pytest.approx(((low + high) / 2, (high - low) / 2))
    low, high = stats.ttest_rel(*blocking).confidence_interval()
    assert (last.blocking_diff, last.blocking_diff_ci) == pytest.approx(((low + high) / 2, (high - low) / 2))
    assert last["baseline.signalling.max_crankbacks"] == "4" and last["baseline.traffic.load"] == "0.9"
    assert last.path_computations_per_call == pytest.approx(sum(one["path_computations"] for one in giving_up) / 450)
    assert last.filter(regex="^blocked_(?!.*_(ci|diff)$)").sum() == pytest.approx(last.blocking)
    assert 0 < last.success_rate <= 1.1
    assert table.blocking_diff.isna().tolist() == [True, True, False, False]


def test_the_intervals_cover_erlang_b(shared_pool):
    settings = ["plugins.trigger=never", "traffic.calls=1000"]
    rows = api.sweep("link.yaml", ["traffic.flows[0].rate=3/s,6/s"], settings=settings, seeds=10)
    for row, load in zip(rows, (3, 6), strict=True):
        assert abs(row["blocking"] - erlang_b(load, 5)) < row["blocking_ci"] < 0.025


@pytest.mark.long
def test_about_95_in_100_intervals_cover_erlang_b(pool):
    plan = Plan("link.yaml", settings=["plugins.trigger=never", "traffic.calls=200"], seeds=range(300))
    complete(sweep := Sweep(plan), pool)
    blocking = list(sweep.cells[0].values("blocking").values())
    intervals = [estimate(blocking[first : first + 3]) for first in range(0, 300, 3)]
    covering = sum(found.low <= erlang_b(4, 5) <= found.high for found in intervals)
    # With the normal's 1.96 in place of Student's 4.30, about 81 would.
    assert stats.binom.ppf(0.005, 100, 0.95) <= covering <= stats.binom.ppf(0.995, 100, 0.95)


@pytest.mark.parametrize(
    ("arguments", "text"),
    [
        ((0.04213, 0.00349, 100), "4.21 ± 0.35"),
        ((1160.4, 389.2), "1,160 ± 389"),
        ((-1e-9, 0.5), "0.00 ± 0.50"),
        ((0.112, None, 100), "11.20"),
        ((None, None), None),
    ],
)
def test_an_interval_is_written_to_the_digits_that_it_knows(arguments, text):
    assert format_interval(*arguments) == text
