from math import erfc, exp, inf, log, nan, pi, sqrt

import pytest
from scipy.integrate import quad
from scipy.stats import poisson

from agentd.maths.erlang import capacity_for, capacity_for_trials, erlang, load_for_blocking, load_for_loss, log_erlang

LOADS = [1e-9, 1e-3, 0.3, 1, 4.6, 30, 999.5, 1e5]


@pytest.mark.parametrize(
    ("load", "capacity", "blocking"),
    [
        (1, 1, 0.5),
        (2, 2, 0.4),
        (10, 10, 0.2145823431),
        (15, 20, 0.04559321559),
        (100, 100, 0.07570045271),
        (1000, 1000, 0.02481191765),
        (1000, 100, 0.9001108378),
        (1, 0.5, 0.7251967774),
        (10, 10.5, 0.1879550164),
        (5, 2.5, 0.6010295237),
        (0.1, 0.25, 0.5890365073),
    ],
)
def test_worked_blocking(load, capacity, blocking):
    assert erlang(load, capacity) == pytest.approx(blocking, abs=6e-11)


@pytest.mark.parametrize(
    ("load", "blocking", "capacity"),
    [
        (10, 0.01, 17.444968888),
        (10, 0.1, 12.529183926),
        (5, 0.5, 3.215573879),
        (1, 0.1, 2.620991253),
        (0.01, 0.1, 0.523951465),
        (10, 1e-9, 34.346090308),
    ],
)
def test_worked_capacities(load, blocking, capacity):
    assert capacity_for(load, blocking) == pytest.approx(capacity, abs=1e-9)


def test_worked_loads():
    assert load_for_blocking(20, 0.01) == pytest.approx(12.030614595, abs=1e-9)
    assert load_for_loss(20, 1) == pytest.approx(15.920615312, abs=1e-9)


@pytest.mark.parametrize("load", LOADS)
def test_whole_capacities_follow_the_recursion(load):
    checked = {1, 2, *(round(load + step * sqrt(load)) for step in (-30, -3, -0.1, 0, 1, 6, 20)), round(load) - 5}
    blocking = 1.0
    for capacity in range(1, max(checked) + 1):
        blocking = load * blocking / (capacity + load * blocking)
        if capacity in checked:
            assert erlang(load, capacity) == pytest.approx(blocking, rel=2e-9, abs=0)


@pytest.mark.parametrize("load", [0.01, 1, 4.4, 4.6, 50, 600])
def test_half_a_circuit_has_a_closed_form(load):
    assert 1 / erlang(load, 0.5) == pytest.approx(1 + sqrt(pi / load) / 2 * exp(load) * erfc(sqrt(load)), rel=1e-11)


@pytest.mark.parametrize("load", [0.2, 3, 17, 400])
@pytest.mark.parametrize("capacity", [0.001, 0.7, 3.3, 12.9, 21.5])
def test_real_capacities_match_the_integral(load, capacity):
    integral, _ = quad(lambda t: exp(capacity * log(1 + t / load) - t), 0, 400, epsrel=1e-12, points=[1, capacity])
    assert erlang(load, capacity) == pytest.approx(1 / integral, rel=1e-9, abs=0)


def test_the_logarithm_outlasts_underflow():
    assert erlang(10, 1000) == 0
    assert log_erlang(10, 1000) == pytest.approx(poisson.logpmf(1000, 10))


@pytest.mark.parametrize("load", LOADS)
@pytest.mark.parametrize("blocking", [1e-30, 1e-9, 0.01, 0.5, 0.999, 1 - 1e-9])
def test_inverses_undo_the_formula(load, blocking):
    capacity = capacity_for(load, blocking)
    assert erlang(load, capacity) == pytest.approx(blocking, rel=1e-8, abs=0)
    assert load_for_blocking(capacity, blocking) == pytest.approx(load, rel=1e-4, abs=0)
    assert load_for_loss(capacity, load * blocking) == pytest.approx(load, rel=1e-8, abs=0)


def test_trials_at_different_loads_give_their_one_capacity():
    trials = [(3, 500), (9, 200), (40, 30)]
    blocked = sum(calls * erlang(load, 8.5) for load, calls in trials)
    assert capacity_for_trials(trials, blocked) == pytest.approx(8.5, rel=1e-6)


def test_limits():
    assert (erlang(0, 3), erlang(3, 0), erlang(0, 0)) == (0, 1, 1)


@pytest.mark.parametrize("function", [erlang, capacity_for, load_for_blocking, load_for_loss])
@pytest.mark.parametrize("arguments", [(-1, 0.5), (1, -0.5), (nan, 0.5), (1, nan), (inf, 0.5)])
def test_nonsense_is_refused(function, arguments):
    with pytest.raises(ValueError, match="must"):
        function(*arguments)
