"""More work than an agent can do."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from agentd.wire import control_pb2 as pb
from benchmarks.open_loop import Generator, Tally
from tests.live.agents import PAIR
from tests.support import PROJECT, eventually

pytestmark = pytest.mark.long

DEAD = 10


def test_fault_10_agents_start_at_once_and_their_hub_dies_under_load_with_the_most_eager_trigger(agents):
    ring = [(one, other, "10Mbps") for one, other in ("AB", "BC", "CD", "DA")]
    spokes = [(node, "Hub", "20Mbps") for node in "ABCD"]
    agents.plan(ring + spokes, plugins={"trigger": {"use": "threshold", "change": 0}}).start()
    a, hub = agents["A"], agents["Hub"]
    with closing(Generator(a.address, pb.SetupRequest(destination="C", bandwidth=10_000, holding=2))) as generator:
        held = [a.client.setup("C", 10_000) for _ in range(20)]
        assert all("Hub" in call.path for call in held)
        eventually(lambda: generator.offer(0.1, Tally(), at_once=32) or hub.metric("signals_sent_total") > 400)
        hub.stop()
        eventually(lambda: generator.offer(0.1, Tally(), at_once=32) or a.metric("calls_rerouted_total") >= 20)
        generator.finish(Tally())
    eventually(lambda: all(a.paths()[call.id] for call in held))
    for node in "ABCD":
        falls = agents[node].metric("adjacency_falls_total")
        assert falls == agents[node].metric("adjacency_falls_total", neighbor="Hub") == 1
        assert agents[node].metric("limit_refusals_total") == 0
    for call in held:
        a.client.release(call.id)
    agents.drain()


@pytest.mark.parametrize(("path", "rate"), [("widest_shortest", 20_000), ("slow", 500)])
def test_fault_10_a_flood_of_requests_is_refused_and_takes_no_link_down(agents, path, rate):
    """Each rate is over ten times what an agent with that plugin can set up."""
    a, b = agents.plan(PAIR, extra_plugins=[str(PROJECT / "benchmarks/slow_path.py")]).values()
    a.file |= {"plugins": {"path": path}, "limits": {"requests_per_connection": 128}}
    agents.start()
    for agent in (a, b):
        agent.file["timers"]["dead"] = f"{DEAD}s"
        agent.reload()
    tally, request = Tally(), pb.SetupRequest(destination="B", bandwidth=1, holding=0.1)
    with closing(Generator(a.address, request)) as generator, ThreadPoolExecutor() as pool:
        flood = pool.submit(generator.offer, DEAD + 2, tally, rate=rate)
        while not flood.done():
            assert b.client.setup("A", 1, holding=0).established
            assert a.neighbor("B").state == "up"
        flood.result()
        generator.finish(tally)
    fates = tally.fates
    assert fates.total() == tally.sent > 2 * fates["established"] > 0
    assert set(fates) <= {"established", "overload", "refused unread"}
    assert fates["overload" if path == "slow" else "refused unread"] > 0
    assert a.metric("calls_total", outcome="established") == fates["established"]
    assert a.metric("limit_refusals_total", limit="setup_wait") == fates["overload"]
    assert a.metric("adjacency_falls_total") == b.metric("adjacency_falls_total") == 0
    agents.drain()
    assert a.metric("limit_used", limit="requests") == 0
