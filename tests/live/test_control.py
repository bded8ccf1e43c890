"""The control service, as a controller uses it."""

import json
import signal
import sys
from math import inf, nan

import grpc
import pytest

from agentd.api import AgentUnavailable, Client, InputError, NoSuchCall
from agentd.wire import control_pb2 as pb
from tests.live.agents import PAIR, SQUARE, Agents
from tests.support import MBPS, PROJECT, eventually


@pytest.fixture(scope="module")
def pair(tmp_path_factory):
    with Agents(tmp_path_factory.mktemp("pair")) as agents:
        yield agents.plan(PAIR).start()


@pytest.mark.parametrize(
    "mistake",
    [
        {"bandwidth": 0},
        {"bandwidth": -1},
        {"bandwidth": 2**63},
        {"bandwidth": "5Mbps"},
        {"destination": "no such name"},
        {"max_delay": nan},
        {"max_jitter": -1},
        {"holding": inf},
        {"lease": 0},
        {"lease": nan},
        {"attempt": -1},
        {"call_id": "a b"},
    ],
    ids=str,
)
def test_a_malformed_request_is_an_input_error(pair, mistake):
    with pytest.raises(InputError):
        pair["A"].client.setup(**{"destination": "B", "bandwidth": MBPS} | mistake)
    assert pair["A"].paths() == {}


def test_the_agent_checks_requests_that_bypass_the_client(pair):
    for fields in ({}, {"destination": "B b", "bandwidth": 1}, {"destination": "B", "bandwidth": 1, "id": "a b"}):
        with pytest.raises(grpc.RpcError) as refusal:
            pair["A"].client.stub.Setup(pb.SetupRequest(**fields))
        assert refusal.value.code() is grpc.StatusCode.INVALID_ARGUMENT


def test_a_call_has_one_id_and_is_released_at_its_source(pair):
    a, b = pair.values()
    a.client.setup("B", MBPS, call_id="x")
    with pytest.raises(InputError, match="exists already"):
        a.client.setup("B", 2 * MBPS, call_id="x")
    with pytest.raises(NoSuchCall, match="release it at its source, A"):
        b.client.release("x")
    a.client.release("x")
    pair.drain()


def test_bounds_holding_times_and_probes(pair):
    client = pair["A"].client
    assert not client.setup("B", MBPS, max_delay=0.0009).established
    assert not client.setup("B", MBPS, max_cost=0).established
    assert client.setup("B", 10 * MBPS, max_delay=0.001, holding=0).established
    assert pair["A"].reserved() == 0
    assert client.setup("B", MBPS, holding=0.2).established
    pair.drain()


def test_the_watch_command_prints_events_until_interrupted(pair, background):
    watch = background("call", "watch", pair["A"].address, "--json")
    assert json.loads(watch.stdout.readline())["kind"] == "synced"
    pair["A"].client.setup("B", MBPS, holding=0, call_id="probe")
    assert [json.loads(watch.stdout.readline())["kind"] for _ in range(2)] == ["established", "released"]
    watch.send_signal(signal.SIGINT)
    assert (watch.wait(60), watch.stderr.read()) == (0, "")
    pair.drain()


def test_a_watch_gives_a_snapshot_then_every_change_and_shows_a_restart(agents):
    a, b, c, _ = agents.plan(SQUARE).start().values()
    a.client.setup("D", MBPS, call_id="x")
    events = a.client.watch()
    snapshot, synced = next(events), next(events)
    assert (snapshot.kind, snapshot.call.id, snapshot.call.path) == ("snapshot", "x", ["A", "B", "D"])
    assert (synced.kind, synced.call, synced.sequence) == ("synced", None, snapshot.sequence)

    a.client.setup("Z", MBPS, call_id="y")
    b.stop()
    changes = [next(events) for _ in range(3)]
    c.stop()
    changes += [next(events) for _ in range(2)]
    assert [event.kind for event in changes] == ["blocked", "rerouting", "rerouted", "rerouting", "dropped"]
    assert [event.call.id for event in changes] == ["y", "x", "x", "x", "x"]
    assert [event.sequence - synced.sequence for event in changes] == [1, 2, 3, 4, 5]
    assert changes[2].call.path == ["A", "C", "D"]

    a.stop()
    with pytest.raises(AgentUnavailable):
        next(events)
    a.start()
    eventually(a.answers)
    again = next(a.client.watch())
    assert (again.kind, again.sequence) == ("synced", 0)
    assert again.boot > synced.boot


def test_a_client_notices_a_frozen_agent_and_a_vanished_client_leaves_no_call(agents):
    a, b = agents.plan(PAIR).start().values()
    with Client(b.address, timeout=2) as client:
        events = client.watch()
        assert next(events).kind == "synced"
        b.freeze()
        with pytest.raises(AgentUnavailable, match="did not answer within 2s"):
            next(events)

    request = a.client.stub.Setup.future(pb.SetupRequest(destination="B", bandwidth=MBPS))
    eventually(a.reserved)
    request.cancel()
    a.client.status()  # on the same connection, so the cancellation has arrived
    b.process.send_signal(signal.SIGCONT)
    agents.drain()


def test_the_example_controller_keeps_its_calls_up(agents, background):
    a, b = agents.plan(PAIR).start().values()
    a.client.setup("B", MBPS, call_id="other")
    program = [sys.executable, PROJECT / "examples/controller.py"]
    controller = background(a.address, "video=B:5000000", "voice=B:64000", program=program)

    def until_logged(text):
        assert any(text in line for line in controller.stderr), f"the controller ended without {text!r}"

    def all_up():
        return b.paths().items() >= {"video": ["A", "B"], "voice": ["A", "B"]}.items()

    until_logged("watching the agent")
    eventually(all_up)
    assert [call.lease for call in a.client.calls()] == [None, 30, 30]
    b.stop()
    until_logged("was dropped")
    b.start()
    eventually(b.answers)
    eventually(all_up)

    a.stop()
    eventually(lambda: not b.paths())
    a.start()
    until_logged("the agent has restarted")
    eventually(all_up)

    eventually(a.answers)
    a.client.setup("B", MBPS, call_id="other")
    controller.terminate()
    assert controller.wait(60) == 0
    assert list(a.paths()) == ["other"]
