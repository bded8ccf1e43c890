"""Agents that are frozen by SIGSTOP."""

import signal
from concurrent.futures import ThreadPoolExecutor

from tests.live.agents import PAIR, SQUARE
from tests.support import MBPS, eventually

BY_B, BY_C = ["A", "B", "D"], ["A", "C", "D"]


def test_fault_11_a_stall_within_the_neighbours_dead_interval_loses_nothing(agents):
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


def test_fault_11_a_stall_past_the_dead_interval_moves_the_calls_and_heals(agents):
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


def test_fault_19_a_setup_that_gets_no_answer_times_out_and_is_freed(agents):
    a, b = agents.plan(PAIR).values()
    a.file["timers"]["setup_timeout"] = "200ms"
    agents.start()
    b.freeze()
    assert a.client.setup("B", MBPS).cause == "timeout"
    b.process.send_signal(signal.SIGCONT)
    eventually(lambda: b.metric("signals_sent_total"))
    agents.drain()
