import pytest
from pydantic import ValidationError

from agentd.model.calls import Cause
from agentd.model.edges import link_id
from agentd.plugin import Offer
from tests.plugins.views import build
from tests.protocol.bench import Bench
from tests.support import MBPS


def admits(plugin, left, extra_hops):
    return plugin.admit(Offer(0, MBPS, MBPS + left, 100 * MBPS, extra_hops, link_id("A", "B"), ("A", "B")))


@pytest.mark.parametrize(("extra_hops", "percent"), [(1, 5), (2, 10), (3, 20), (9, 20)])
def test_a_detour_must_leave_more_than_its_level(extra_hops, percent):
    plugin = build("admission", "trunk_reservation")
    assert not admits(plugin, percent * MBPS, extra_hops)
    assert admits(plugin, percent * MBPS + 1, extra_hops)


def test_a_shortest_route_or_a_level_of_zero_may_fill_the_link():
    plugin = build("admission", "trunk_reservation", levels=[0, 0.5])
    assert [admits(plugin, 0, extra_hops) for extra_hops in range(3)] == [True, True, False]


@pytest.mark.parametrize("levels", [[], [5], [-0.1]])
def test_bad_levels_are_refused(levels):
    with pytest.raises(ValidationError):
        build("admission", "trunk_reservation", levels=levels)


def test_the_end_of_a_link_is_kept_for_direct_calls():
    bench = Bench("A-B, A-C, C-B", plugins={"admission": "trunk_reservation"})
    bench.call("A", "B", mbps=100)
    assert bench.call("A", "B", mbps=90).path == ("A", "C", "B")
    assert bench.call("A", "B", mbps=6).cause is Cause.ADMISSION
    assert bench.call("C", "B", mbps=10).path == ("C", "B")
