"""Agents that are killed, stopped and started again."""

import signal
import threading
from contextlib import closing, suppress
from math import inf

import pytest

from agentd.wire import control_pb2 as pb
from benchmarks.open_loop import Generator, Tally
from tests.live.agents import PAIR, SQUARE
from tests.live.relay import Relay
from tests.support import MBPS, eventually

BY_B, BY_C = ["A", "B", "D"], ["A", "C", "D"]


def test_fault_12_calls_survive_the_death_of_a_transit_agent_and_it_rejoins(agents):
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


@pytest.mark.long
def test_fault_12_thirty_kills_spread_over_the_handshake_do_no_lasting_harm(agents):
    a, b = agents.plan(PAIR).values()
    with Relay(b.address) as relay:
        a.link("B")["address"] = relay.address
        agents.start()
        whole = relay.passed
        for victim, survivor in ((b, a), (a, b)):
            far, reached = victim.file["node"], set()
            for step in range(15):
                # The last step is past the exchange.
                relay.budget, relay.held = whole * step // 15 if step < 14 else inf, threading.Event()
                victim.stop()
                if victim is b:  # A dials again only once it knows. B is left with all its dead streams.
                    relay.hang_up(relay.sockets)
                    eventually(lambda: a.neighbor("B").state == "down")
                victim.start()
                eventually(relay.held.is_set) if step < 14 else agents.converge()
                reached.add(survivor.neighbor(far).state)
            assert "up" in reached and (victim is a or "down" in reached)

        assert a.client.setup("B", MBPS, call_id="x").established
        falls = b.metric("adjacency_falls_total")
        relay.hang_up(relay.sockets[:-2])
        assert a.client.setup("B", MBPS, call_id="y").established
        assert (set(b.paths()), b.metric("adjacency_falls_total")) == ({"x", "y"}, falls)
        for call_id in "xy":
            a.client.release(call_id)
        agents.drain()


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT], ids=["SIGTERM", "SIGINT"])
def test_fault_23_a_stopped_agent_releases_its_calls_and_exits_cleanly(agents, number):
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


def test_fault_23_sigterm_in_the_middle_of_an_exchange_is_a_clean_end(agents):
    a, b = agents.plan(PAIR).values()
    with Relay(b.address) as relay:
        a.link("B")["address"] = relay.address
        agents.start()
        relay.budget = relay.passed * 3 // 4
        relay.hang_up(relay.sockets)
        eventually(relay.held.is_set)
        assert [agent.stop(signal.SIGTERM) for agent in (a, b)] == [0, 0]
    assert all(" INFO " in line for line in (a.log + b.log).splitlines()), a.log + b.log


@pytest.mark.long
@pytest.mark.parametrize("victim", "AB", ids=["source", "transit"])
def test_fault_23_sigterm_under_load_is_a_clean_end_that_neighbours_notice_at_once(agents, victim):
    a, _, c = agents.plan([*PAIR, ("B", "C", "10Mbps")]).start().values()
    with closing(Generator(a.address, pb.SetupRequest(destination="C", bandwidth=1))) as generator:
        eventually(lambda: generator.offer(0.1, Tally(), at_once=64) or c.metric("signals_sent_total") > 100)
        agents[victim].process.send_signal(signal.SIGTERM)
        with suppress(ConnectionError):
            eventually(lambda: generator.offer(0.1, Tally(), at_once=64) or not agents[victim].running)
    assert agents[victim].process.wait(60) == 0
    assert all(" INFO " in line for line in agents[victim].log.splitlines()), agents[victim].log
    agents.drain()  # the dead interval is longer than this waits
