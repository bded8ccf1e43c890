"""The optimum, and where each scheme settles without noise, on networks small enough to work out apart."""

from itertools import islice
from random import Random

import pytest

from agentd.maths.loss_network import Demand, LossNetwork
from agentd.maths.work import finish
from agentd.network.lab import Lab
from agentd.study.noise_free import iterate
from agentd.study.offered import Offered
from agentd.study.optimum import _by_sqp, best_shares
from tests.proportioning.labs import WIDE, disjoint, flow, lab, scheme

CASES = {
    "A": lab(disjoint(10, 20), [flow(22)]),
    "B": lab(disjoint(5, 10, 20), [flow(25)]),
    "C": lab(f"S-M0 15Mbps, M0-D 15Mbps, S-M1 {WIDE}, M1-D 10Mbps", [flow(18)]),
    "D": lab(disjoint(20, 20), [flow(20), flow(10, "M1")]),
    "E": lab(f"{disjoint(10, 20)}, S-M2 {WIDE}, M2-N 10Mbps, N-D 10Mbps", [flow(32)], {"use": "vpm", "extra_hops": 1}),
}
SCHEMES = {
    "vlm": scheme("vlm"),
    "vpm": scheme("vpm"),
    "ebp": scheme("vpe", equalize="probabilities"),
    "ebr": scheme("vpe", equalize="rates"),
}
# Every share but the last, and then the blocking.
WORKED = {
    ("A", "optimum vlm vpm"): (0.306894, 0.055837),
    ("A", "ebp"): (0.291149, 0.056428),
    ("A", "ebr"): (0.327215, 0.056817),
    ("B", "optimum vlm vpm"): (0.113912, 0.272430, 0.062218),
    ("B", "ebp"): (0.096767, 0.264442, 0.063800),
    ("B", "ebr"): (0.140417, 0.279227, 0.065315),
    ("C", "optimum vlm"): (0.589275, 0.085361),
    ("C", "vpm"): (0.592206, 0.085379),
    ("C", "ebp"): (0.601610, 0.085677),
    ("C", "ebr"): (0.580313, 0.085528),
    ("D", "optimum ebp"): (0.75, 0.045593),
    ("D", "vlm vpm"): (0.724799, 0.046302),
    ("D", "ebr"): (0.695828, 0.048848),
    ("E", "optimum"): (0.247849, 0.533903, 0.102345),
    ("E", "vlm"): (0.255503, 0.545656, 0.103408),
    ("E", "vpm"): (0.254287, 0.543793, 0.103094),
    ("E", "ebp"): (0.238894, 0.558087, 0.103679),
    ("E", "ebr"): (0.278163, 0.530866, 0.105577),
}


def after(rounds, offered, name):
    return next(islice(iterate(offered, SCHEMES[name]), rounds, None))


def in_order(offered, figures):
    """Those of the source S, by the name of the first hop."""
    return [figure for _, figure in sorted(zip(offered.pairs[-1].candidates, figures[-1], strict=True))]


@pytest.mark.parametrize(
    ("case", "name", "expected"),
    [(case, name, expected) for (case, names), expected in WORKED.items() for name in names.split()],
)
def test_worked_fixed_points(case, name, expected):
    offered = Offered(Lab(CASES[case]))
    state = best_shares(offered) if name == "optimum" else after(20, offered, name)
    assert in_order(offered, state.shares)[:-1] == pytest.approx(expected[:-1], abs=1e-5)
    assert offered.blocking(state) == pytest.approx(expected[-1], abs=1e-6)


@pytest.mark.parametrize(
    ("name", "share"), [("vlm", 0.306894), ("vpm", 0.306894), ("ebp", 0.302961), ("ebr", 0.343813)]
)
def test_the_first_step(name, share):
    offered = Offered(Lab(CASES["A"]))
    assert in_order(offered, after(1, offered, name).shares)[0] == pytest.approx(share, abs=1e-5)


def test_an_alternative_settles_below_the_best_shortest_path():
    offered = Offered(Lab(CASES["E"]))
    passing = in_order(offered, after(20, offered, "ebr").passing)
    assert [1 - passes for passes in passing] == pytest.approx([0.163334, 0.085584, 0.077026], abs=1e-6)


def test_sqp_alone_finds_the_optimum():
    offered = Offered(Lab(CASES["E"]))
    network = offered.network(1e-12)
    state = _by_sqp(network, finish(network.settle(offered.equal_shares())), [0])
    assert in_order(offered, state.shares)[:2] == pytest.approx([0.247849, 0.533903], abs=1e-5)


@pytest.mark.parametrize("seed", range(5))
def test_marginal_losses_are_the_gradient(seed):
    random = Random(seed)
    demands = [
        Demand(random.uniform(1, 15), [random.sample(range(8), random.randint(1, 4)) for _ in "ab"], random.random())
        for _ in range(6)
    ]
    network = LossNetwork([random.uniform(0.5, 25) for _ in range(8)], demands)

    def lost(nudge):
        return finish(network.settle([[0.5 + nudge, 0.5]] + [[0.5, 0.5]] * 5))

    slope = (lost(1e-5).lost - lost(-1e-5).lost) / 2e-5 / demands[0].load
    assert finish(network.marginal_losses(lost(0)))[0][0] == pytest.approx(slope, rel=1e-5, abs=1e-8)
