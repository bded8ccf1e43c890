"""Many calls on one stream."""

import queue
import signal

import grpc
import pytest

from agentd import api
from agentd.daemon.transport import CHANNEL_OPTIONS
from agentd.wire import control_pb2 as pb
from agentd.wire.control_pb2_grpc import ControlStub
from tests.live.agents import PAIR, Agents
from tests.support import MBPS, eventually


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with Agents(tmp_path_factory.mktemp("many")) as agents:
        yield agents.plan(PAIR).start()


@pytest.fixture
def a(running):
    agent = running["A"]
    yield agent
    running["B"].process.send_signal(signal.SIGCONT)
    agent.set_limits()
    eventually(lambda: agent.used("setup_streams") == agent.used("requests") == 0)
    for call_id in agent.paths():
        agent.client.release(call_id)
    running.drain()
    assert "Traceback" not in agent.log


def batch(*requests):
    return pb.SetupRequests(requests=[{"destination": "B", "bandwidth": 1, **request} for request in requests])


@pytest.fixture
def opened(a):
    """A stream that stays open, and how to send on it."""
    outgoing = queue.SimpleQueue()
    stream = a.client.stub.SetupMany(iter(outgoing.get, None))
    yield stream, lambda *requests: outgoing.put(batch(*requests))
    stream.cancel()
    outgoing.put(None)


def test_calls_are_admitted_in_order_until_the_link_is_full(a):
    calls = [{"destination": "B", "bandwidth": MBPS // 100, "call_id": f"n{number}"} for number in range(1200)]
    outcomes = a.client.setup_many(calls)
    assert [outcome.id for outcome in outcomes] == [call["call_id"] for call in calls]
    assert [outcome.established for outcome in outcomes] == [True] * 1000 + [False] * 200
    assert (a.reserved(), outcomes[0].path, outcomes[0].delay) == (10 * MBPS, ["A", "B"], 0.001)
    assert vars(a.client.setup(**calls[0])) == vars(outcomes[0]) | {"repeated": True}
    assert a.client.setup_many([]) == []


def test_a_rejected_request_does_not_end_the_stream(a):
    call = {"destination": "B", "bandwidth": 1, "call_id": "once"}
    first, itself, repeat, other, last = a.client.setup_many(
        [call, {"destination": "A", "bandwidth": 1}, call, call | {"bandwidth": 2}, call | {"call_id": ""}]
    )
    assert first.established and last.established and vars(repeat) == vars(first) | {"repeated": True}
    assert isinstance(itself, api.InputError) and "cannot call itself" in str(itself)
    assert isinstance(other, api.InputError) and "exists already" in str(other)
    for wrong, why in [
        ({"to": "B"}, "this call: missing 2 required .* 'destination' and 'bandwidth'"),
        (call | {"holdin": 1}, "no argument 'holdin'; did you mean 'holding'"),
        (call | {"counted": True}, "no argument 'counted'"),
    ]:
        with pytest.raises(api.InputError, match=why):
            a.client.setup_many([call | {"call_id": "unsent"}, wrong])
    assert a.reserved() == 2


def test_an_answer_does_not_wait_for_earlier_ones(running, opened):
    stream, send = opened
    running["B"].freeze()
    send({})
    send({"destination": "Z"})
    assert [(one.number, one.outcome.cause) for one in next(stream).answers] == [(1, "unreachable")]
    running["B"].process.send_signal(signal.SIGCONT)
    assert [(one.number, one.outcome.established) for one in next(stream).answers] == [(0, True)]


def test_a_client_that_goes_keeps_only_the_calls_that_it_can_name(running, a, opened):
    stream, send = opened
    send({})
    told = next(stream).answers[0].outcome.id
    running["B"].freeze()
    send({}, {"id": "named"})
    eventually(lambda: a.used("requests") == 2)
    stream.cancel()
    eventually(lambda: a.used("requests") == 0)
    running["B"].process.send_signal(signal.SIGCONT)
    eventually(lambda: a.paths() == {told: ["A", "B"], "named": ["A", "B"]})


def test_a_stream_is_read_no_faster_than_it_is_answered(running, a, opened):
    a.set_limits(requests_per_stream=3, setup_streams=1)
    stream, send = opened
    running["B"].freeze()
    send(*[{}] * 10)
    eventually(a.reserved)
    with pytest.raises(api.AgentUnavailable, match=r"limits\.setup_streams`, which is 1"):
        a.client.setup_many([{"destination": "B", "bandwidth": 1}])
    assert a.reserved() == a.used("requests") == 3
    running["B"].process.send_signal(signal.SIGCONT)
    numbers = []
    while len(numbers) < 10:
        numbers += [one.number for one in next(stream).answers if one.outcome.established]
    assert numbers == list(range(10))


def test_a_client_that_reads_no_answers_loses_its_place(a):
    a.set_limits(stuck_client="200ms")
    tiny_window = (*CHANNEL_OPTIONS, ("grpc.http2.bdp_probe", 0), ("grpc.http2.lookahead_bytes", 1))
    with grpc.insecure_channel(a.address, tiny_window) as channel:
        unread = ControlStub(channel).SetupMany(iter(lambda: batch(*[{"holding": 0}] * 100), None))
        eventually(lambda: "it is at `limits.stuck_client`" in a.log)
        assert a.used("setup_streams") == 0
        assert a.client.setup("B", 1).established
        with pytest.raises(grpc.RpcError, match="stuck_client"):
            list(unread)


def test_the_client_notices_an_agent_that_freezes(running, a):
    running["B"].freeze()
    with api.Client(running["B"].address, timeout=0.2) as client, pytest.raises(api.AgentUnavailable, match="answer"):
        client.setup_many([{"destination": "A", "bandwidth": 1, "holding": 0}])
