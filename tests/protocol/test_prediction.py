"""Felstaine's quotas and predictors: the paper's figures, then the protocol around them."""

from dataclasses import replace
from math import sqrt
from random import Random
from statistics import NormalDist, fmean, pstdev

import pytest

from agentd import api
from agentd.model.adverts import Advert, AdvertKey
from agentd.model.calls import Cause
from agentd.model.dtl import Dtl, Step
from agentd.model.edges import EdgeId, EdgeKind
from agentd.model.messages import Flood, Setup
from agentd.model.qos import ZERO, bounds_of
from agentd.model.units import HOUR
from agentd.network.lab import Lab
from agentd.plugin import Estimate
from agentd.router.quotas import child_quota
from agentd.sim.predictions import PredictionJudge
from agentd.sim.run import simulate
from agentd_plugins.crankback.convolution import Convolution
from agentd_plugins.crankback.decay import Decay
from agentd_plugins.crankback.linear import Linear
from tests.protocol.bench import Bench, links
from tests.protocol.hierarchies import random_aggregation, random_hierarchy

STEPS = [Estimate(30, 36), Estimate(20, 16), Estimate(10, 9)]
PREDICTORS = ["linear", "decay", "convolution"]
# S is led to believe that B takes 10 ms; it takes 18. C and D take 10 each, and X is a way round B.
CHAIN = (
    "S-B.1 0ms, B.1-B.2 18ms, B.2-C.1 0ms, C.1-C.2 5ms, C.2-C.3 5ms, C.3-D.1 0ms, D.1-D.2 10ms, D.2-T 0ms,"
    "S-X 11ms, X-Y 0ms, Y-Z 0ms, Z-C.1 0ms"
)


def thresholds(plugin):
    return [plugin.limit(66, STEPS, active) for active in range(3)]


def misled(network=CHAIN, believes_ms=10, observers=(), **lab):
    bench = Bench(network, observers=observers, **lab)
    key = AdvertKey("B.2", "B")
    advert = bench.router("S").database.held[key].advert
    crossing = advert.body.interior.default._replace(metrics=(believes_ms * 1000, 0, 1, 1))
    lie = replace(advert.body, interior=advert.body.interior._replace(default=crossing, bypasses=()))
    bench.network.deliver("S", "B.1", Flood(Advert(key, advert.version._replace(counter=99), lie), HOUR))
    return bench


def test_linear_thresholds():
    assert thresholds(Linear()) == pytest.approx([33, 55, 66])
    assert Linear().limit(66, [Estimate(0, 0)] * 3, 0) == 66


@pytest.mark.parametrize(
    ("tolerance", "shape", "expected"),
    [
        (2, "g1", [49.5, 64.166667, 66]),
        (2, "g2", [61.875, 78.171296, 66]),
        (2, "g3", [37.125, 55.254630, 66]),
        (3, "g1", [66, 73.333333, 66]),
        (3, "g2", [90.75, 101.342593, 66]),
        (3, "g3", [41.25, 55.509259, 66]),
        (1, "g2", [33, 55, 66]),
    ],
)
def test_decay_thresholds(tolerance, shape, expected):
    assert thresholds(Decay(Decay.Options(tolerance=tolerance, shape=shape))) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    ("threshold", "expected"),
    [(0.2, [31.791894, 53.475136, 66]), (0.5, [36, 56, 66]), (0.8, [40.208106, 58.524864, 66])],
)
def test_convolution_thresholds(threshold, expected):
    assert thresholds(Convolution(Convolution.Options(threshold=threshold))) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    ("child", "spent", "chance"),
    [(1, 0, 0.221178), (2, 27, 0.035930), (2, 36, 0.5), (2, 41, 0.841345), (3, 55, 0.369441)],
)
def test_the_convolution_limit_is_where_the_chance_of_failure_reaches_tau(child, spent, chance):
    steps = [Estimate(0, 0), *STEPS]
    assert Convolution(Convolution.Options(threshold=chance)).limit(66, steps, child - 1) == pytest.approx(
        spent, abs=1e-4
    )
    rest = STEPS[child - 1 :]
    need = NormalDist(sum(step.mean for step in rest), sqrt(sum(step.variance for step in rest)))
    assert 1 - need.cdf(66 - spent) == pytest.approx(chance, abs=1e-6)


def test_a_tau_of_one_predicts_nothing():
    assert thresholds(Convolution(Convolution.Options(threshold=1))) == [None] * 3


@pytest.mark.parametrize(
    ("crankback", "quota", "limit"), [("linear", 28, 28), ({"use": "decay", "shape": "g2"}, 39, 39), ("none", 39, None)]
)
def test_a_childs_quota_is_the_threshold_capped_at_the_parents_quota_less_what_is_spent(crankback, quota, limit):
    steps = []
    for number, estimate in zip((3, 2, 1), (30, 20, 10), strict=True):
        steps.append(Step(EdgeId(EdgeKind.CROSSING, "in", "out", f"D.{number}"), (estimate, 0, 0, 0)))
        steps.append(Step(EdgeId(EdgeKind.LINK, "out", "in", "0"), ZERO))
    node = Bench("A-B", plugins={"crankback": crankback}).router("A").node
    dtl = Dtl("D", tuple(steps[:-1]), 2, (66,), (100, 0, 0, 0))
    assert child_quota(node, dtl, 2, (127, 0, 0, 0), predict=True) == ((quota,), (limit,))


def test_the_walk_through_three_levels():
    """§4: E to A.1.2 by D and C, where C.3.3 pushes two lists and each list's σ passes to the one below."""
    network = (
        "E.1.1-D.1.1 2ms, D.1.1-D.1.2 26ms, D.1.2-C.3.3 2ms, C.3.3-C.3.2 4ms, C.3.2-C.3.1 4ms, C.3.1-C.2.3 2ms,"
        "C.2.3-C.2.1 8ms, C.2.1-C.1.1 2ms, C.1.1-C.1.2 10ms, C.1.2-A.4.3 0ms, A.4.3-A.1.2 20ms, A.1.2-Z"
    )
    lab = {"topology": {"links": links(network)}, "plugins": {"crankback": "linear"}}
    traced = api.trace(lab, "E.1.1", "A.1.2", "1Mbps", max_delay="120ms")
    assert traced["established"]

    def quotas(node, action):
        (step,) = [step for step in traced["steps"] if (step["node"], step["action"]) == (node, action)]
        return {
            dtl["group"]: tuple(round(dtl["quotas"]["delay"][key] * 1000, 3) for key in ("quota", "spent"))
            for dtl in step["stack"]
        }

    # E, D, C and A are expected to take 2, 28, 30 and 20 ms, so by the end of C, 60/80 of 120 ms may be
    # spent. Of C's 60 ms, C.3 with the link that leaves it gets a third, which leaves 18 ms inside C.3.
    assert quotas("C.3.3", "expand") == {"C.3": (18, 0), "C": (60, 0), "": (120, 30)}
    assert quotas("C.3.3", "setup") == {"C.3": (18, 4), "C": (60, 4), "": (120, 34)}
    assert quotas("C.3.1", "setup") == {"C": (60, 10), "": (120, 40)}
    assert quotas("C.2.3", "expand") == {"C.2": (28, 0), "C": (60, 10), "": (120, 40)}


@pytest.mark.parametrize("predictor", PREDICTORS)
def test_a_prediction_turns_back_before_the_bound_breaks(predictor):
    plain, predicting = (misled(plugins={"crankback": name}) for name in ("none", predictor))
    outcomes = [bench.probe("S", "T", max_ms=32) for bench in (plain, predicting)]
    assert [outcome.path[1] for outcome in outcomes] == ["X", "X"]
    assert [len(bench.setups()) - 9 for bench in (plain, predicting)] == [6, 1]
    assert [bench.blocks()[0].predicted for bench in (plain, predicting)] == [False, True]
    tally = predicting.router("B.1").statistics.tallies[False]
    assert (tally.crankbacks, tally.predicted_crankbacks) == (0, 1)


def test_a_predicted_bound_leaves_nothing_out():
    bench = misled(plugins={"crankback": "linear"})
    outcome = bench.probe("S", "T", max_ms=40)
    assert (outcome.path[1], outcome.crankbacks) == ("B.1", 1)
    assert all(signal.predict for *_, signal in bench.signals if isinstance(signal, Setup))


def test_a_call_that_predictions_would_refuse_is_started_once_more_without_them():
    bench = misled(plugins={"crankback": "linear"}, signalling={"max_crankbacks": 0})
    assert bench.probe("S", "T", max_ms=40).cause is None
    assert [signal.predict for _, head, signal in bench.signals if head == "B.1" and isinstance(signal, Setup)] == [
        True,
        False,
    ]
    outcome = misled(plugins={"crankback": "linear"}, signalling={"max_crankbacks": 0}).probe("S", "T", max_ms=32)
    assert (outcome.cause, outcome.crankbacks) == (Cause.BOUND, 2)


def test_each_bounded_metric_has_its_quota():
    entries = [link | {"cost": 9} if link["endpoints"] == ["B.1", "B.2"] else link for link in links(CHAIN)]
    bench = misled({"links": entries}, believes_ms=18, plugins={"crankback": "linear"})
    assert bench.probe("S", "T", bounds=bounds_of(10**6, cost=11)).path[1] == "X"
    assert bench.blocks()[0].predicted


@pytest.mark.parametrize(
    ("max_ms", "expected"),
    [
        # a = 1 to B.1. It would have gone b = 5 further, to D.1; the way round has c = 9 links.
        (32, {"true": 1, "false": 0, "gain": 2 * 5 / (2 * (1 + 5) + 9), "loss": 0}),
        # It would have arrived, d = 7 further, and is then sent the same way again: c = 8.
        (40, {"true": 0, "false": 1, "gain": 0, "loss": (1 + 8 - 7) / (1 + 7)}),
    ],
)
def test_the_oracle_tells_true_predictions_from_false_ones(max_ms, expected):
    judge = PredictionJudge()
    misled(plugins={"crankback": "linear"}, observers=[judge]).probe("S", "T", max_ms=max_ms, counted=True)
    assert judge.result() == pytest.approx(expected)


@pytest.mark.parametrize("trouble", ["full", "cut"])
def test_looking_ahead_turns_back_at_the_first_node_that_knows(trouble):
    network = "S-A 50ms, A-B, B-C, C-T, S-V, V-W, W-X, X-Y, Y-T 90ms"
    hops = {}
    for look_ahead in (False, True):
        bench = Bench(network, plugins={"crankback": {"look_ahead": look_ahead}})
        bench.wait(3)
        bench.start("C", "T", mbps=100) if trouble == "full" else bench.set_link("C", "T", up=False)
        assert bench.probe("S", "T").path[1] == "V"
        hops[look_ahead] = len(bench.setups()) - 5
        block = bench.blocks()[0]
        cause = Cause.BANDWIDTH if trouble == "full" else Cause.LINK_DOWN
        assert (str(block.edge), block.cause, block.predicted) == ("C > T", cause, look_ahead)
    assert hops == {False: 3, True: 1}


@pytest.mark.parametrize("predictor", PREDICTORS)
def test_on_an_idle_lossy_hierarchy_each_predictor_fires_and_refuses_no_more_calls(predictor):
    fired = 0
    for seed in range(8):
        flow = {"rate": "1/s", "holding": "0s", "bandwidth": "1Mbps", "max_delay": ["5ms", "35ms"]}
        aggregation = random_aggregation(Random(seed), "star") | {"noise": 0.3}
        lab = {"topology": random_hierarchy(seed, 20), "traffic": {"calls": 100, "flows": [flow]}}
        plain, predicting = (
            simulate(
                Lab(lab | {"plugins": plugins | {"aggregation": aggregation, "path": "shortest_delay"}}), True, True
            )
            for plugins in ({}, {"crankback": predictor})
        )
        assert predicting["calls"]["established"] >= plain["calls"]["established"]
        assert plain["crankbacks"]["predicted"] == 0
        judged = predicting["predictions"]
        assert judged["true"] + judged["false"] == predicting["crankbacks"]["predicted"]
        fired += predicting["crankbacks"]["predicted"]
    assert fired > 0


@pytest.mark.parametrize(("option", "deviation_ms"), [({"noise": 0.1}, 4), ({"noise_variance": 0.1}, sqrt(0.1 * 40))])
def test_noise_is_normal_about_the_true_crossing(option, deviation_ms):

    network = ", ".join(f"X-G{i}.1, G{i}.1-G{i}.2 40ms, G{i}.2-X" for i in range(15))
    delays = []
    for seed in range(10):
        bench = Bench(network, seed=seed, plugins={"aggregation": option})
        delays += [bench.crossing("X", f"G{i}.1", f"G{i}.2").metrics[0] / 1000 for i in range(15)]
    assert fmean(delays) == pytest.approx(40, abs=deviation_ms / 3)
    assert pstdev(delays) == pytest.approx(deviation_ms, rel=0.2)
    assert bench.held("X")[AdvertKey("G0.2", "G0")].variance[0] == pytest.approx((1000 * deviation_ms) ** 2)
