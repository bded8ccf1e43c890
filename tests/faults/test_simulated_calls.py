"""Faults that other routers have had with bad messages, large sums, and calls that meet failures."""

from collections import Counter
from dataclasses import replace
from itertools import pairwise

import pytest

from agentd.model.adverts import Advert, AdvertKey, Version
from agentd.model.calls import Cause, Change
from agentd.model.dtl import Dtl
from agentd.model.messages import BadMessage, Flood
from agentd.model.qos import UNLIMITED, bounds_of
from agentd.model.units import HOUR, MILLISECOND, SECOND
from agentd.sim.observer import Observer
from agentd.wire.decode import decode, parse_batch
from agentd.wire.encode import encode
from tests.faults.aftermath import assert_recovers
from tests.protocol.adverts import EMPTY, inject
from tests.protocol.bench import Bench, links
from tests.protocol.hierarchies import SCHEMES

STALE = {"trigger": "never"}
SPURS = "A.1-A.2 2ms, A.2-A.3 3ms, A.1-X, A.2-Y, A.3-Z"


def over_the_wire(data):
    return [decode(message) for message in parse_batch(data).messages]


@pytest.mark.parametrize(
    "spoil",
    [
        lambda setup: encode(setup)[:-3],
        lambda setup: encode(setup._replace(spent=())),
        lambda setup: encode(setup._replace(visited=())),
        lambda setup: encode(setup._replace(stack=())),
        lambda setup: encode(setup._replace(stack=(Dtl("", ()),))),
    ],
    ids=["cut short", "no metrics", "no source", "no route", "empty list"],
)
def test_fault_16_a_broken_setup_is_dropped_before_it_changes_anything(spoil):
    bench = Bench("A-B, B-C")
    bench.probe("A", "C")
    setup = bench.signals[0][2]._replace(reference=99)
    bench.signals.clear()
    with pytest.raises(BadMessage):
        bench.network.deliver("B", "A", *over_the_wire(spoil(setup)))
    assert (bench.signals, list(bench.router("B").legs())) == ([], [])
    bench.network.deliver("B", "A", *over_the_wire(encode(setup)))
    assert bench.setups() == ["B-C"]


def test_fault_16_an_advert_outside_its_scope_is_refused():
    bench = Bench("A.1-A.2, A.2-X")
    for writer in ("A.9", "B.1"):
        with pytest.raises(BadMessage, match="scope"):
            inject(bench, "A.2", "X", Advert(AdvertKey(writer), Version(1, 1), EMPTY))


@pytest.mark.parametrize(("decoder", "data"), [("os:system", b""), ("merged_star", b"\xff" * 9), ("full_mesh", b"x")])
def test_fault_16_a_summary_that_cannot_be_decoded_gives_its_default_and_is_counted(decoder, data):
    bench = Bench(SPURS)
    key = AdvertKey("A.3", "A")
    summary = bench.held("X")[key]
    default = summary.interior.default._replace(metrics=(7777, 0, 1, 1))
    interior = summary.interior._replace(default=default, decoder=decoder, data=data)
    bench.network.deliver("X", "A.1", Flood(Advert(key, Version(999, 1), replace(summary, interior=interior)), HOUR))
    assert bench.crossing("X", "A.1", "A.2").metrics[0] == 7777
    assert bench.probe("X", "Z").cause is None
    assert bench.router("X").statistics.undecodable_summaries == 1


def test_fault_17_huge_values_add_up_exactly():
    entries = [link | {"cost": 10**12} for link in links("A-B, B-C, C-D")]
    bench = Bench({"links": entries})
    assert bench.probe("A", "D", bounds=bounds_of(cost=3 * 10**12)).spent[2] == 3 * 10**12
    assert bench.probe("A", "D", bounds=bounds_of(cost=3 * 10**12 - 1)).cause is Cause.NO_ROUTE


@pytest.mark.parametrize("scheme", [*SCHEMES, {"use": "star", "noise": 10}])
def test_fault_17_what_a_router_adds_up_from_huge_adverts_can_still_be_sent(scheme):
    line = ["S", *(f"A.{number:02}" for number in range(24)), "T"]
    bench = Bench(", ".join(map("-".join, pairwise(line))), plugins={"aggregation": scheme})
    for node in line[2:-3]:
        key, version, body = bench.router(node).database.held[AdvertKey(node)].advert
        huge = tuple(edge._replace(metrics=(1000, UNLIMITED, UNLIMITED, 1)) for edge in body.links)
        bench.network.freeze_links(bench.lab.topology.between("A.22", "A.21"), SECOND)
        inject(bench, "A.23", "A.22", Advert(key, version._replace(counter=99), replace(body, links=huge)))
    bench.wait(0.5)
    summaries = [Flood(held.advert, HOUR) for key, held in bench.router("T").database.held.items() if key.group]
    assert min(flood.advert.body.mean[2] for flood in summaries) >= UNLIMITED // 100
    bench.start("T", "S")
    for message in (*summaries, bench.signals[-1][2]):
        assert over_the_wire(encode(message)) == [message]


@pytest.mark.parametrize("silent", [False, True])
@pytest.mark.parametrize("victim", ["S-A.1", "A.1-A.2", "A.2-B.1", "B.1-B.2", "A.1", "A.2", "B.1", "B.2", "S"])
def test_fault_19_a_failure_at_any_moment_of_a_call_frees_everything(victim, silent):
    for tenths_of_ms in range(0, 170, 9):
        bench = Bench("S-A.1, A.1-A.2, A.2-B.1, B.1-B.2, S-X 3ms, X-A.2 3ms, A.1-A.3, A.3-A.2")
        bench.start("S", "B.2", holding=10_000)
        bench.wait(tenths_of_ms / 10_000)
        if "-" in victim:
            bench.set_link(*victim.split("-"), up=False, silent=silent)
        else:
            bench.network.set_node(victim, False, silent)
        bench.wait(6)
        assert bench.network.reserved() == 0
        bench.assert_nothing_leaks()


def test_fault_19_a_source_with_no_answer_gives_up():
    bench = Bench("A-B, B-C", timers={"setup_timeout": "1s"})
    bench.set_link("B", "C", up=False, silent=True)
    outcome = bench.call("A", "C")
    assert (outcome.cause, outcome.setup_time) == (Cause.TIMEOUT, SECOND)
    bench.wait(0.01)
    assert bench.network.reserved() == 0


@pytest.mark.parametrize("limit", range(5))
def test_fault_20_max_crankbacks_limits_the_retries(limit):
    bench = Bench(", ".join(f"S-M{i}, M{i}-D" for i in range(6)), plugins=STALE, signalling={"max_crankbacks": limit})
    for i in range(6):
        bench.call(f"M{i}", "D", mbps=100)
    assert bench.probe("S", "D").cause is Cause.BANDWIDTH
    assert len(set(bench.setups())) == len(bench.setups()) == limit + 1


def test_fault_20_retries_at_all_levels_share_one_limit():
    inside = ", ".join(f"{g}.1-{g}.m{i}, {g}.m{i}-{g}.9" for g in "BC" for i in range(3))
    bench = Bench(f"S-B.1, S-C.1, B.9-T, C.9-T, {inside}", plugins={"trigger": "never"})
    for node in (f"{g}.m{i}" for g in "BC" for i in range(3)):
        bench.call(node, f"{node[0]}.9", mbps=100)
    assert bench.probe("S", "T").crankbacks == 5


def test_fault_20_what_a_call_learnt_of_blocked_places_dies_with_it():
    bench = Bench("S-B.1, B.1-B.2, B.2-T, S-C.1, C.1-C.2, C.2-C.3, C.3-T", plugins=STALE)
    filler = bench.call("B.1", "B.2", mbps=100).call
    detour = bench.call("S", "T")
    assert (detour.path[1], detour.crankbacks) == ("C.1", 1)
    bench.network.release(filler)
    assert bench.call("S", "T").path[1] == "B.1"


class Times(Observer):
    def __init__(self):
        self.drops = []

    def reported(self, event):
        if event.change is Change.DROPPED:
            self.drops.append(self.network.now)


def test_fault_21_the_calls_of_a_full_trunk_retry_apart_and_each_has_one_fate():
    times = Times()
    bench = Bench("S-T, S-X, X-T 20Mbps, S-Y, Y-T 10Mbps", observers=[times], plugins=STALE)
    calls = [bench.call("S", "T").call for _ in range(100)]
    bench.signals.clear()
    bench.set_link("S", "T", up=False)
    bench.wait(2)
    fates = Counter(" ".join(bench.history(call)) for call in calls)
    assert fates == {"established rerouting rerouted": 30, "established rerouting dropped": 70}
    assert max(Counter(time // (20 * MILLISECOND) for time in times.drops).values()) < 12
    assert len(bench.setups()) <= 100 * 3 * 2 + 30  # three rounds of two ways, and a second hop for those that fit
    assert_recovers(bench)
