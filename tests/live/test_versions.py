"""Agents of other releases work with this one if they share a version of the protocol, and otherwise say why not."""

import queue
import sys

import grpc
import pytest

from agentd.daemon.inspection import VERSION
from agentd.wire import peer_pb2 as pb
from tests.live.agents import PAIR, Agents
from tests.live.fake_peer import HOP, FakePeer, fake_listener, opening
from tests.support import eventually, run_agentd

LATER_RELEASE = """
import sys
from agentd.cli.main import main
from agentd.daemon import handshake
handshake.OURS = handshake.Versions({oldest}, 3, "0.4.0")
sys.argv[1:] = sys.argv[sys.argv.index("run") :]
main()
"""
UNKNOWN_FIELD = b"\xa2\x06\x03new"
"""Field 100, of three bytes."""


def from_the_future(message):
    message.MergeFromString(UNKNOWN_FIELD)
    return message


def make_later(agent, oldest):
    agent.launcher = (sys.executable, "-c", LATER_RELEASE.format(oldest=oldest))


def warnings(agent):
    return [line for line in agent.log.splitlines() if " WARNING " in line]


@pytest.fixture(scope="module")
def b(tmp_path_factory):
    """Its neighbour A, which dials, is left to the test."""
    with Agents(tmp_path_factory.mktemp("versions")) as agents:
        agent = agents.plan(PAIR)["B"]
        agent.start()
        eventually(agent.answers)
        yield agent


@pytest.mark.parametrize(("old", "new"), ["AB", "BA"], ids=["the older dials", "the newer dials"])
def test_agents_that_share_no_version_each_say_so_once(agents, old, new):
    make_later(agents.plan(PAIR)[new], oldest=2)
    for agent in agents.values():
        agent.start()
    eventually(agents["B"].answers)
    eventually(lambda: agents["B"].metric("streams_refused_total") >= 3)
    reason = (
        f"{old} (agentd {VERSION}) speaks protocol version 1, but {new} (agentd 0.4.0) speaks protocol versions "
        f"2 to 3; upgrade agentd on {old}"
    )
    for near, far in ((old, new), (new, old)):
        assert (agents[near].neighbor(far).state, agents[near].neighbor(far).reason) == ("down", reason)
        (line,) = warnings(agents[near])
        assert line.endswith(f"cannot come up: {reason}")
    assert reason in run_agentd("show", "neighbors", agents[old].address).stdout


@pytest.mark.parametrize("new", "AB")
def test_a_later_agent_that_still_speaks_our_version_carries_calls(agents, new):
    make_later(agents.plan(PAIR)[new], oldest=1)
    agents.start()
    assert agents["A"].client.setup("B", 1).path == ["A", "B"]
    assert warnings(agents["A"]) == warnings(agents["B"]) == []


def test_the_opening_is_as_later_releases_will_read_it(b):
    with FakePeer(b.address, opening("A", "B")) as peer:
        answer = next(peer.batches).open
    fields = {field.number: value for field, value in answer.ListFields()}
    assert fields == {1: 1, 2: "B", 3: "A", 4: "0", 5: b.client.status().boot, 7: 120_000_000, 8: 1, 9: VERSION}


def test_unknown_fields_and_kinds_of_message_are_ignored(b):
    first = pb.Batch.FromString(opening("A", "B", protocol_version=7, oldest_protocol_version=1))
    from_the_future(first.open)
    call = from_the_future(pb.Call(id="later", destination="B", bandwidth=1000))
    setup = from_the_future(pb.Setup(reference=1, call=call, visited=["A"], spent=HOP))
    messages = [from_the_future(pb.Message()), from_the_future(pb.Message(setup=setup))]
    with FakePeer(b.address, from_the_future(first).SerializeToString()) as peer:
        peer.send(from_the_future(pb.Batch(messages=messages)).SerializeToString())
        assert peer.expect("connect").path == ["A", "B"]
    assert b.metric("bad_messages_total") == 0


@pytest.mark.parametrize(
    ("versions", "words"),
    [
        ({"protocol_version": 0}, "A speaks protocol version 0, but B"),
        ({"protocol_version": 2}, "but A speaks protocol version 2; upgrade agentd on B"),
        ({"protocol_version": 2, "oldest_protocol_version": 9}, "but A speaks protocol version 2;"),
        ({"protocol_version": 2, "release": "1\nERROR"}, "but A speaks protocol version 2;"),
        ({"protocol_version": 2, "flat": True}, "upgrade agentd on B"),
    ],
    ids=["none given", "no range", "a backward range", "a release that is none", "before other faults"],
)
def test_an_odd_offer_of_versions_is_refused_in_plain_words(b, versions, words):
    with FakePeer(b.address, opening("A", "B", **versions)) as peer:
        code, details = peer.ending()
    assert code is grpc.StatusCode.FAILED_PRECONDITION
    assert words in details


def test_the_dialler_judges_the_answer_too_and_notices_a_server_that_is_no_peer(agents):
    a, far = agents.plan(PAIR).values()
    dials = queue.SimpleQueue()

    def accept_anyone(batches, context):
        dials.put(next(batches))
        yield opening("B", "A", protocol_version=2)

    with fake_listener(far.address, accept_anyone):
        a.start()
        for _ in range(3):
            dials.get(timeout=60)
        (line,) = warnings(a)
        assert line.endswith("but B speaks protocol version 2; upgrade agentd on A")
        assert "is up" not in a.log
    with fake_listener(far.address, accept_anyone, service="agentd.peer.v2.Peer"):
        eventually(lambda: "does not offer agentd.peer.v1.Peer; check the link's address" in a.neighbor("B").reason)
