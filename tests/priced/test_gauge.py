"""A link's gauge against queueing theory."""

from heapq import heappop, heappush
from random import Random
from statistics import fmean

import pytest

from agentd.model.feedback import FULL_PRICE
from agentd.model.units import HOUR, SECOND
from agentd.router.gauge import UNIT, Gauge


def readings(holding, size, erlangs=30, room=60):
    """Of an M/M/∞ queue, as each call arrives."""
    random, gauge, now, ends, loads = Random(1), Gauge(0, ()), 0, [], []
    for _ in range(6000):
        now += round(random.expovariate(erlangs / holding))
        while ends and ends[0] <= now:
            gauge.free(heappop(ends), size, established=True)
        loads.append(gauge.read(now, room * size))
        gauge.reserve(now, size)
        heappush(ends, now + round(random.expovariate(1 / holding)))
    return loads[500:]


@pytest.mark.parametrize("holding", [SECOND, HOUR])
def test_the_turnover_is_the_mean_holding_time(holding):
    assert fmean(load.turnover for load in readings(holding, 64_000)) == pytest.approx(holding, rel=0.1)


@pytest.mark.parametrize("size", [64_000, 10**10])
def test_a_price_is_the_use_to_the_power_of_the_room(size):
    prices = [load.price for load in readings(SECOND, size, erlangs=30, room=45) if load.free == 5 * size]
    assert fmean(prices) / FULL_PRICE == pytest.approx((30 / 45) ** (5 / UNIT), rel=0.3)


def test_calls_that_never_end_make_readings_last():
    gauge = Gauge(0, [5, 5])
    assert gauge.read(HOUR, 10) == (0, FULL_PRICE, FULL_PRICE, 2 * HOUR, 1)


@pytest.mark.parametrize(("held", "capacity"), [([], 10), ([], 0), ([1], 10**18)])
def test_an_empty_link_has_the_least_price_that_may_be_sent(held, capacity):
    load = Gauge(0, held).read(0, capacity)
    assert (load.price, load.usual_price, load.turnover) == (1, 1, 1)
