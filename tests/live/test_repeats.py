"""Requests that come twice, and clients that vanish."""

import signal

import pytest

from agentd import api
from agentd.wire import control_pb2 as pb
from tests.live.agents import PAIR, Agents
from tests.live.labs import one_line
from tests.support import MBPS, eventually, run_agentd


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with Agents(tmp_path_factory.mktemp("repeats")) as agents:
        yield agents.plan(PAIR).start()


@pytest.fixture
def a(running):
    agent = running["A"]
    agent.set_limits(remember="1h")
    yield agent
    running["B"].process.send_signal(signal.SIGCONT)
    for call_id in agent.paths():
        agent.client.release(call_id)
    running.drain()


def test_a_repeat_gets_the_first_outcome_and_reserves_nothing_more(a):
    first, second = (a.client.setup("B", MBPS, call_id="twice") for _ in range(2))
    assert vars(second) == vars(first) | {"repeated": True} and first.established
    assert a.reserved() == MBPS
    for _ in range(2):
        a.client.release("twice")
    assert vars(a.client.setup("B", MBPS, call_id="twice")) == vars(second) | {"ended": True}
    assert a.reserved() == 0


def test_a_repeat_after_a_lost_answer_joins_the_set_up_in_progress(running, a):
    running["B"].freeze()
    request = pb.SetupRequest(destination="B", bandwidth=MBPS, id="lost")
    lost = a.client.stub.Setup.future(request)
    eventually(a.reserved)
    lost.cancel()
    eventually(lambda: a.used("requests") == 0)
    repeats = [a.client.stub.Setup.future(request) for _ in range(3)]
    eventually(lambda: a.used("requests") == 3)
    running["B"].process.send_signal(signal.SIGCONT)
    assert {(one.result().established, one.result().repeated, one.result().ended) for one in repeats} == {(1, 1, 0)}
    assert (a.reserved(), list(running["B"].paths())) == (MBPS, ["lost"])


@pytest.mark.parametrize("change", [{"bandwidth": 2}, {"destination": "Z"}, {"holding": 9}, {"lease": 9}], ids=str)
def test_an_id_with_a_different_request_is_refused(a, change):
    first = {"destination": "B", "bandwidth": 1, "call_id": next(iter(change))}
    a.client.setup(**first)
    with pytest.raises(api.InputError, match="exists already"):
        a.client.setup(**first | change)
    a.client.release(first["call_id"])
    with pytest.raises(api.InputError, match="ended less than 1h ago; choose another id, or give an attempt above 0"):
        a.client.setup(**first | change)


def test_a_higher_attempt_reuses_an_id_once_its_call_has_ended(a):
    assert a.client.setup("B", 11 * MBPS, call_id="again").cause == "no_route"
    assert a.client.setup("B", 11 * MBPS, call_id="again").repeated
    assert not a.client.setup("B", MBPS, call_id="again", attempt=2).repeated
    with pytest.raises(api.InputError, match="exists already"):
        a.client.setup("B", MBPS, call_id="again", attempt=3)
    a.client.release("again")
    with pytest.raises(api.InputError, match="above 2"):  # a late copy of an earlier attempt
        a.client.setup("B", MBPS, call_id="again", attempt=1)


def test_ended_calls_are_remembered_only_so_long_and_so_many(a):
    a.set_limits(remember="1h", remembered_calls=2)
    for call_id in ("one", "two", "three"):
        a.client.setup("B", 1, holding=0, call_id=call_id)
    assert [a.client.setup("B", 1, holding=0, call_id=one).repeated for one in ("two", "one")] == [True, False]
    assert a.used("remembered_calls") == 2 <= a.refusals("remembered_calls")
    a.set_limits(remember="10ms")
    eventually(lambda: a.used("remembered_calls") == 0)
    with pytest.raises(api.NoSuchCall):
        a.client.release("one")


def test_a_lease_that_is_not_renewed_ends_its_call(running, a):
    events, before = a.client.watch(), a.metric("leases_expired_total")
    assert next(events).kind == "synced"
    a.client.setup("B", MBPS, lease=0.3, call_id="leased")
    ending = next(event for event in events if event.kind != "established")
    assert ending.kind in ("released", "blocked")  # the latter if a busy machine took that long to set it up
    assert (ending.cause, ending.call.lease, ending.call.lease_left) == ("lease", 0.3, None)
    running.drain()
    assert a.metric("leases_expired_total") == before + 1
    with pytest.raises(api.NoSuchCall, match="has ended"):
        a.client.renew("leased")


@pytest.mark.long
def test_renewals_keep_a_call_past_its_lease(a):
    a.client.setup("B", MBPS, lease=8, call_id="kept")
    born = a.neighbor("B").age
    eventually(lambda: a.client.renew("kept") == 8 and a.neighbor("B").age > born + 9)
    assert a.reserved() == MBPS


def test_only_a_leased_call_is_renewed_and_only_at_its_source(running, a):
    a.client.setup("B", MBPS, call_id="lasting")
    with pytest.raises(api.InputError, match="has no lease"):
        a.client.renew("lasting")
    with pytest.raises(api.NoSuchCall, match="renew it at its source, A"):
        running["B"].client.renew("lasting")


def test_the_commands(a):
    setup = ("call", "setup", a.address, "B", "--bandwidth", "1Mbps", "--id", "video", "--lease", "1h")
    assert f"unless `agentd call renew {a.address} video` comes within every 1h" in run_agentd(*setup).stderr
    eventually(lambda: api.show("calls", a.address)[0]["lease_left"] < 3599.9)
    assert one_line(run_agentd("call", "renew", a.address, "video"), 0) == "call video renewed for 1h"
    api.call_release(a.address, "video")
    done = run_agentd(*setup)
    assert done.returncode == 1 and "whose call is gone; for a new one give --attempt 1" in done.stderr
