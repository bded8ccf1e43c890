"""Agents that are killed, frozen and stopped."""

import signal
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.live.agents import PAIR, SQUARE
from tests.support import MBPS, eventually

BY_B, BY_C = ["A", "B", "D"], ["A", "C", "D"]


def test_calls_survive_the_death_of_a_transit_agent_and_it_rejoins(agents):
    a, b, c, d = agents.plan(SQUARE).start().values()
    ids = [a.client.setup("D", MBPS // 2).id for _ in range(3)]
    assert b.paths() == dict.fromkeys(ids, BY_B)

    b.stop(signal.SIGKILL)
    eventually(lambda: a.paths() == d.paths() == dict.fromkeys(ids, BY_C))
    assert c.reserved() == 3 * MBPS // 2
    assert (a.metric("calls_rerouted_total"), a.metric("calls_dropped_total")) == (3, 0)

    # With a dead interval of minutes, all of this is within it.
    b.start()
    agents.converge()
    wide = a.client.setup("D", 9 * MBPS)
    assert wide.path == BY_B
    for call_id in (*ids, wide.id):
        a.client.release(call_id)
    agents.drain()


def test_a_stall_within_the_neighbours_dead_interval_loses_nothing(agents):
    a, b = agents.plan(PAIR).values()
    b.file["timers"]["dead"] = "3s"
    agents.start()
    a.client.setup("B", MBPS, call_id="old")

    b.freeze()
    frozen_at = a.neighbor("B").age
    with ThreadPoolExecutor() as pool:
        waiting = pool.submit(a.client.setup, "B", MBPS, call_id="new")
        eventually(lambda: "new" in a.paths())
        # Past B's own dead interval: it must read A's hellos before it judges A.
        eventually(lambda: a.neighbor("B").age > frozen_at + 3.5)
        b.process.send_signal(signal.SIGCONT)
        assert waiting.result().established
    woke_at = a.neighbor("B").age
    eventually(lambda: a.neighbor("B").age > woke_at + 0.3)
    assert set(b.paths()) == {"old", "new"}
    assert a.metric("adjacency_falls_total") == b.metric("adjacency_falls_total") == 0


def test_a_stall_past_the_dead_interval_moves_the_calls_and_heals(agents):
    a, b, _, d = agents.plan(SQUARE).start().values()
    assert a.client.setup("D", MBPS, call_id="x").path == BY_B

    b.freeze()
    a.file["timers"]["dead"] = "2s"
    assert a.reload() is None
    eventually(lambda: a.paths() == {"x": BY_C})
    assert "the link A > B is down: nothing was heard for 2s" in a.log
    a.file["timers"]["dead"] = "2m"
    a.reload()

    b.process.send_signal(signal.SIGCONT)
    agents.converge()
    eventually(lambda: not b.paths() and not b.reserved() and [call.path for call in d.client.calls()] == [BY_C])
    a.client.release("x")
    agents.drain()


def test_a_setup_that_gets_no_answer_times_out_and_is_freed(agents):
    a, b = agents.plan(PAIR).values()
    a.file["timers"]["setup_timeout"] = "200ms"
    agents.start()
    b.freeze()
    assert a.client.setup("B", MBPS).cause == "timeout"
    b.process.send_signal(signal.SIGCONT)
    eventually(lambda: b.metric("signals_sent_total"))
    agents.drain()


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT], ids=["SIGTERM", "SIGINT"])
def test_a_stopped_agent_releases_its_calls_and_exits_cleanly(agents, number):
    a, b, c = agents.plan([*PAIR, ("B", "C", "10Mbps")]).start().values()
    a.client.setup("C", MBPS, call_id="out")
    c.client.setup("A", MBPS, call_id="in")
    events = a.client.watch()
    assert [next(events).kind for _ in range(2)] == ["snapshot", "synced"]
    assert b.reserved() == 2 * MBPS

    assert a.stop(number) == 0
    assert next(events).kind == "released"
    agents.drain()
    assert c.metric("calls_dropped_total") == 1
    assert all(" INFO " in line for line in a.log.splitlines()), a.log
