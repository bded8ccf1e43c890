import itertools
from random import Random

import pytest

from agentd.model.units import SECOND
from agentd.plugin import Reading
from tests.plugins.views import build
from tests.protocol.bench import Bench
from tests.support import MBPS

CLASSES = ["equal_class", "exponential_class"]


def advertised(trigger, start, values, capacity=1000):
    """What goes out, in Mb/s, as a link's free bandwidth takes these values; None where nothing does."""
    reading = Reading(0, round(start * MBPS), capacity * MBPS, 0, 0, 0)
    reading = reading._replace(last_free=reading.free, last_value=trigger.value(reading))
    sent = []
    for value in values:
        reading = reading._replace(free=round(value * MBPS))
        if trigger.due(reading) is None:
            sent.append(None)
        else:
            reading = reading._replace(last_free=reading.free, last_value=trigger.value(reading))
            sent.append(reading.last_value / MBPS)
    return sent


@pytest.mark.parametrize(
    ("name", "options", "boundaries", "middles"),
    [
        ("equal_class", {"size": "1.25Mbps"}, [0, 1.25, 2.5, 3.75, 5], [0.625, 1.875, 3.125, 4.375]),
        ("equal_class", {"size": "10Mbps"}, [0, 10, 20, 30, 40], [5, 15, 25, 35]),
        ("exponential_class", {"size": "10Mbps", "factor": 2}, [0, 10, 30, 70, 150], [5, 20, 50, 110]),
        ("exponential_class", {"size": "2.5Mbps", "factor": 4}, [0, 2.5, 12.5, 52.5, 212.5], [1.25, 7.5, 32.5, 132.5]),
    ],
)
def test_the_papers_classes(name, options, boundaries, middles):
    trigger = build("trigger", name, **options)
    for low, high, middle in zip(boundaries, boundaries[1:], middles, strict=False):
        low, high = round(low * MBPS), round(high * MBPS)
        for free in (low, high - 1):
            assert trigger.value(Reading(0, free, 1000 * MBPS, 0, 0, 0)) == middle * MBPS
        assert trigger.due(Reading(7, high - 1, 1000 * MBPS, low, low, 0)) is None
        assert trigger.due(Reading(7, high, 1000 * MBPS, low, low, 0)) == 7


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, [None, None, None, 20, None, 50, 5, None, 20]),
        ({"quantized": False}, [None, None, None, 19, None, 30, 9, None, 10]),
        ({"hysteresis": False}, [None, 20, None, None, None, 50, 5, None, 20]),
    ],
)
def test_a_walk_through_exponential_classes(options, expected):
    trigger = build("trigger", "exponential_class", size="10Mbps", **options)
    assert advertised(trigger, 50, [35, 29, 21, 19, 29, 30, 9, 0, 10]) == expected


def test_a_walk_past_a_threshold():
    sent = advertised(build("trigger", "threshold"), 10, [6, 5, 4.9, 7, 7.4, 0, 0, 0.1])
    assert sent == [None, None, 4.9, None, 7.4, 0, None, 0.1]


def test_a_fall_into_the_upper_half_of_a_far_class_is_advertised():
    assert advertised(build("trigger", "equal_class", size="10Mbps"), 45, [35, 18]) == [None, 15]


def test_the_top_class_is_capped_at_the_capacity():
    assert advertised(build("trigger", "exponential_class", size="10Mbps"), 0, [75], capacity=100) == [100]


@pytest.mark.parametrize("name", CLASSES)
@pytest.mark.parametrize("capacity", [64_000, 1_544_000, 155_520_000, 400 * 10**9])
def test_with_no_options_any_link_advertises_all_when_idle_and_little_when_full(name, capacity):
    trigger = build("trigger", name)
    assert trigger.value(Reading(0, capacity, capacity, 0, 0, 0)) == capacity
    full = Reading(0, 0, capacity, capacity, capacity, 0)
    assert trigger.due(full) == 0
    assert 0 < trigger.value(full) <= capacity / 20


def test_every_value_lies_in_its_exponential_class():
    random = Random(1)
    for _ in range(300):
        trigger = build("trigger", "exponential_class", factor=random.choice([1.01, 1.5, 2, 3, 10, 100]))
        size, index = random.choice([1, 7, 10**6]), random.randint(1, 5)
        boundary = trigger.boundary(index, size)
        assert (trigger.class_of(boundary - 1, size), trigger.class_of(boundary, size)) == (index - 1, index)


def test_a_link_smaller_than_the_lowest_class_is_used_again_after_it_empties():
    trigger = build("trigger", "equal_class", size="100Mbps", quantized=False)
    assert advertised(trigger, 0, [5, 10, 10], capacity=10) == [None, 10, None]


@pytest.mark.parametrize(("size", "route"), [("1Mbps", ("S", "A", "X", "D")), ("10Mbps", None)])
def test_small_classes_prune_a_full_link_and_large_ones_do_not(size, route):
    plugins = {"trigger": {"use": "equal_class", "size": size}}
    bench = Bench("S-A, A-D 20Mbps, A-X, X-D", plugins=plugins, signalling={"max_crankbacks": 0})
    for _ in range(4):
        bench.call("A", "D", mbps=5)
    bench.wait(1)
    assert bench.call("S", "D", mbps=5).path == route


def heard(bench, seconds):
    """When, to 0.1 s, C hears each new advert of A's, and the Mb/s that it gives for A's link."""

    def advert():
        return next(held.advert for key, held in bench.router("C").database.held.items() if key.writer == "A")

    changes, last = [], advert()
    for tick in range(1, round(10 * seconds) + 1):
        bench.wait(0.1)
        if advert().version != last.version:
            last = advert()
            changes.append((tick / 10, last.body.links[0].bandwidth / MBPS))
    return changes


@pytest.mark.parametrize(("hold_down", "gap"), [("0s", 2), ("5s", 5)])
def test_periodic_adverts_keep_their_beat_whatever_the_load(hold_down, gap):
    bench = Bench("A-B, B-C", plugins={"trigger": {"use": "periodic", "period": "2s", "hold_down": hold_down}})
    bench.call("A", "B", mbps=60, holding=11 * SECOND)
    times, values = zip(*heard(bench, 21), strict=True)
    assert len(times) >= 21 // gap
    assert [later - earlier for earlier, later in itertools.pairwise(times)] == pytest.approx(
        [gap] * (len(times) - 1), abs=0.11
    )
    assert list(values) == [40 if time <= 11 else 100 for time in times]


@pytest.mark.parametrize("name", ["threshold", *CLASSES])
def test_a_change_during_a_hold_down_goes_out_when_it_ends(name):
    bench = Bench("A-B, B-C", plugins={"trigger": {"use": name, "hold_down": "5s"}})
    bench.wait(10)
    bench.start("A", "B", mbps=100, holding=SECOND)
    (first, full), (second, idle) = heard(bench, 12)
    assert (first, idle) == (0.1, 100)
    assert full <= 5
    assert second == pytest.approx(5, abs=0.11)
