"""Each of the daemon's limits, by its effect."""

import os
import signal
import socket
import sys
from contextlib import ExitStack, closing, suppress
from pathlib import Path

import grpc
import pytest

from agentd import api
from agentd.config.address import Address
from agentd.daemon.transport import CHANNEL_OPTIONS
from agentd.wire import control_pb2 as pb
from agentd.wire.control_pb2_grpc import ControlStub
from benchmarks.open_loop import Generator, Tally
from tests.live.agents import PAIR, SQUARE, Agents
from tests.live.fake_peer import FakePeer, node_advert, opening
from tests.support import PROJECT, eventually

FIXED = {"requests_per_connection": 64, "unread_requests": 100}
TINY_WINDOW = (*CHANNEL_OPTIONS, ("grpc.http2.bdp_probe", 0), ("grpc.http2.lookahead_bytes", 1))
"""A client that does not read then stops the agent's writes after a few messages, and not after megabytes."""


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with Agents(tmp_path_factory.mktemp("limits")) as agents:
        agents.plan(PAIR, limits=FIXED, extra_plugins=[str(PROJECT / "benchmarks/slow_path.py")])
        yield agents.start()


@pytest.fixture
def a(running):
    agent = running["A"]
    yield agent
    running["B"].process.send_signal(signal.SIGCONT)
    agent.file["plugins"] = {}
    agent.set_limits(**FIXED)
    for call_id in agent.paths():
        agent.client.release(call_id)
    running.drain()
    assert agent.metric("adjacency_falls_total") == 0
    assert "Traceback" not in agent.log


@pytest.fixture
def stuck(a):
    with grpc.insecure_channel(a.address, TINY_WINDOW) as channel:
        yield ControlStub(channel)


def ask(agent, **fields):
    return agent.client.stub.Setup.future(pb.SetupRequest(destination="B", bandwidth=1, **fields))


@pytest.mark.parametrize("limit", ["setups", "requests"])
def test_past_so_many_pending_set_ups_a_call_is_blocked_at_once(running, a, limit):
    a.set_limits(**FIXED, **{limit: 2})
    running["B"].freeze()
    pending = [ask(a, id=f"{limit}{number}") for number in range(2)]
    eventually(lambda: a.used(limit) == a.metric("limit", limit=limit) == 2)
    assert a.client.setup("B", 1).cause == "overload"
    assert (a.refusals(limit), a.client.failures()[-1].cause) == (1, "overload")
    assert f"A refuses a new call: it is at `limits.{limit}`, which is 2" in a.log
    if limit == "requests":
        assert ask(a, id="requests0").code() is grpc.StatusCode.RESOURCE_EXHAUSTED
    running["B"].process.send_signal(signal.SIGCONT)
    assert all(request.result().established for request in pending)


def test_calls_that_wait_too_long_for_a_slow_plugin_are_blocked(a):
    a.file["plugins"] = {"path": {"use": "slow", "cost": "50ms"}}
    a.set_limits(**FIXED, setup_wait="1ms")
    eventually(lambda: "overload" in [request.result().cause for request in [ask(a) for _ in range(10)]])
    assert a.refusals("setup_wait") > 0


def test_a_call_that_is_released_while_in_line_is_not_blamed_on_overload(a):
    a.file["plugins"] = {"path": {"use": "slow", "cost": "100ms"}}
    a.set_limits(**FIXED, setup_wait="2m")
    requests = [{"destination": "B", "bandwidth": 1, "id": f"line{number}"} for number in range(15)]
    stream = a.client.stub.SetupMany(iter([pb.SetupRequests(requests=requests)]))
    answers = list(next(stream).answers)
    a.client.release("line14")
    answers += [answer for batch in stream for answer in batch.answers]
    assert [answer.outcome.cause for answer in answers] == [""] * 15
    assert a.paths().keys() == {f"line{number}" for number in range(14)}


def test_one_connection_has_only_so_many_requests_open(running, a):
    running["B"].freeze()
    tally = Tally()
    with closing(Generator(a.address, pb.SetupRequest(destination="B", bandwidth=1, holding=0))) as generator:
        eventually(lambda: generator.offer(0.05, tally, at_once=70) or tally.fates["refused unread"])
        eventually(lambda: a.used("requests") >= 64)  # and other connections are served
        running["B"].process.send_signal(signal.SIGCONT)
        generator.finish(tally)
    assert 64 <= tally.fates["established"] < tally.sent


def test_a_burst_from_grpcs_own_client_is_held_back_and_none_is_lost(a):
    assert all(request.result().established for request in [ask(a, holding=0) for _ in range(300)])


def test_grpc_cancels_the_requests_that_the_agent_has_no_time_to_read(a):
    a.file["plugins"] = {"path": {"use": "slow", "cost": "10ms"}}
    a.set_limits(**FIXED, setup_wait="1ms")
    tally = Tally()
    with closing(Generator(a.address, pb.SetupRequest(destination="B", bandwidth=1, holding=0), 4)) as generator:
        eventually(lambda: generator.offer(0.05, tally, at_once=240) or tally.fates["cancelled"])
        generator.finish(tally)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux gives each thread its own priority")
def test_the_threads_that_refuse_a_flood_give_way_to_the_one_that_routes(a):
    niceness = {}
    for task in Path(f"/proc/{a.process.pid}/task").iterdir():
        with suppress(OSError):  # it has ended
            niceness.setdefault((task / "comm").read_text(), set()).add(os.getpriority(os.PRIO_PROCESS, int(task.name)))
    ours = os.getpriority(os.PRIO_PROCESS, 0)
    assert niceness["event_engine\n"] == {min(ours + 10, 19)}
    assert os.getpriority(os.PRIO_PROCESS, a.process.pid) == ours


def test_grpcs_limits_need_a_restart(a):
    for limit in FIXED:
        a.file["limits"] = FIXED | {limit: 99}
        assert a.reload() == f"a change of `limits.{limit}` needs a restart"


@pytest.mark.long
def test_a_full_send_queue_turns_set_ups_back_and_keeps_the_link(agents):
    a, b, c, _ = agents.plan(SQUARE).start().values()
    for request in [a.client.stub.Setup.future(pb.SetupRequest(destination="D", bandwidth=1)) for _ in range(5)]:
        assert request.result().path == ["A", "B", "D"]
    a.set_limits(send_queue_bytes=1)
    b.stop()  # all five are rerouted at once, before the first of their set-ups is written
    eventually(lambda: a.metric("calls_rerouted_total") + a.metric("calls_dropped_total") == 5)
    assert a.refusals("send_queue_bytes") >= 4
    assert "A refuses to send a set-up to C: it is at `limits.send_queue_bytes`" in a.log
    eventually(lambda: 0 < a.metric("calls_rerouted_total") == a.reserved() == c.reserved())
    assert c.metric("adjacency_falls_total") == 0


def test_a_further_watcher_is_refused_until_one_leaves(a):
    a.set_limits(**FIXED, watchers=1)
    first = a.client.watch()
    next(first)
    with pytest.raises(api.AgentUnavailable, match=r"limits\.watchers`, which is 1"):
        next(a.client.watch())
    assert (a.used("watchers"), a.refusals("watchers")) == (1, 1)
    first.close()
    eventually(lambda: a.used("watchers") == 0)
    assert next(a.client.watch()).kind == "synced"


def test_a_watcher_that_does_not_read_is_cut_off_and_holds_up_nobody(a, stuck):
    a.set_limits(**FIXED, watch_backlog=20, stuck_client="1h")
    unread, events = stuck.Watch(pb.Request()), a.client.watch()
    next(events)
    eventually(lambda: a.used("watchers") == 2)

    def cut_off():
        assert a.client.setup("B", 1, holding=0).established
        assert [next(events).kind for _ in range(2)] == ["established", "released"]
        return a.refusals("watch_backlog")

    eventually(cut_off)
    with pytest.raises(grpc.RpcError, match="fell too far behind"):
        list(unread)


def test_a_list_that_is_not_read_holds_its_place_only_so_long(a, stuck):
    for request in [ask(a, id=f"{'x' * 100}{number}") for number in range(100)]:
        request.result()
    a.set_limits(**FIXED, listings=1, stuck_client="1h")
    unread = stuck.ListCalls(pb.Request())
    eventually(lambda: a.used("listings") == 1)
    with pytest.raises(api.AgentUnavailable, match=r"limits\.listings"):
        a.client.links()
    assert a.client.setup("B", 1).established
    unread.cancel()
    eventually(lambda: a.used("listings") == 0)

    a.set_limits(**FIXED, stuck_client="200ms")
    unread = stuck.ListCalls(pb.Request())
    eventually(lambda: "a client to read: it is at `limits.stuck_client`, which is 200ms" in a.log)
    a.set_limits(**FIXED)
    assert a.used("listings") == 0
    with pytest.raises(grpc.RpcError, match="stuck_client"):
        list(unread)


def test_silent_connections_do_not_keep_a_scrape_out(a):
    a.set_limits(**FIXED, scrapes=3, stuck_client="1h")
    with ExitStack() as stack:
        address = Address.parse(a.file["metrics"])
        silent = [stack.enter_context(socket.create_connection(address, 60)) for _ in range(10)]
        assert a.used("scrapes") == 3
        assert silent[0].recv(1) == b""
        assert a.refusals("scrapes") >= 8
        a.set_limits(**FIXED, stuck_client="100ms")
        assert stack.enter_context(socket.create_connection(address, 60)).recv(1) == b""


def test_a_full_database_refuses_adverts_and_keeps_the_link(agents):
    b = agents.plan(PAIR, limits={"adverts": 3})["B"]
    b.start()
    eventually(b.answers)
    with FakePeer(b.address, opening("A", "B")) as peer:
        peer.send(b"".join(node_advert(f"N{number}") for number in range(5)))
        eventually(lambda: b.refusals("adverts") == 3)
        assert (b.used("adverts"), b.neighbor("A").state) == (3, "up")
        b.set_limits()
        peer.expect("resend")
