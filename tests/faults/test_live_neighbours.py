"""What an agent makes of neighbours that misbehave."""

import grpc
import pytest

from agentd.model.units import HOUR, MILLISECOND, SECOND
from agentd.wire import peer_pb2 as pb
from tests.live.agents import Agents
from tests.live.fake_peer import HOP, QOS, FakePeer, batch, node_advert, opening
from tests.support import eventually


def setup(reference=1, destination="B.1", **changes):
    fields = {"visited": ["A.1"], "spent": HOP} | changes
    call = pb.Call(id="fake", destination=destination, bandwidth=1000)
    return batch(setup=pb.Setup(reference=reference, call=call, **fields))


BAD = {
    "garbage": b"\xff\xff\xff\xff",
    "truncated": setup()[:-3],
    "empty message": batch(),
    "setup with no fields": batch(setup=pb.Setup()),
    "setup with no metrics": setup(spent=[]),
    "setup with no route": setup(destination="B.2"),
    "empty transit list": setup(destination="B.2", stack=[pb.Dtl()]),
    "our reference": setup(reference=2),
    "setup from elsewhere": setup(visited=["C.1"]),
    "connect with no path": batch(connect=pb.Connect(reference=2)),
    "advert with no key": batch(flood=pb.Flood(lifetime=HOUR)),
    "advert out of scope": node_advert("A.1"),
    "summary with no ports": batch(flood=pb.Flood(writer="A.1", group="A", lifetime=HOUR, summary=pb.Summary())),
    "leader of another group": batch(leader="C.1"),
    "name that forges a log line": batch(leader="A.1\nERROR"),
}


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with Agents(tmp_path_factory.mktemp("peers")) as agents:
        agent = agents.plan([("A.1", "B.1", "10Mbps"), ("B.1", "C.1", "10Mbps")])["B.1"]
        agent.start()
        eventually(agent.answers)
        yield agent


@pytest.fixture
def agent(running):
    """B.1, whose neighbour A.1 is left to the test."""
    eventually(lambda: running.neighbor("A.1").state == "down")
    return running


@pytest.mark.parametrize("bad", BAD)
def test_fault_16_a_bad_message_is_counted_and_dropped_and_the_adjacency_lives(agent, bad):
    before = agent.metric("bad_messages_total", neighbor="A.1")
    with FakePeer(agent.address, opening("A.1", "B.1")) as peer:
        peer.send(BAD[bad])
        peer.send(setup(reference=101))
        assert peer.expect("connect").reference == 101
        assert agent.metric("bad_messages_total", neighbor="A.1") == before + 1
        assert [call.id for call in agent.client.calls()] == ["fake"]
        assert "A.1" not in [advert.subject for advert in agent.client.database()]
    assert "dropped a message from A.1" in agent.log
    assert "Traceback" not in agent.log


def test_a_late_answer_is_not_a_bad_message(agent):
    before = agent.metric("bad_messages_total")
    with FakePeer(agent.address, opening("A.1", "B.1")) as peer:
        peer.send(batch(release=pb.Release(reference=8)))
        peer.send(batch(connect=pb.Connect(reference=8, path=["B.1", "A.1"], spent=HOP)))
        peer.send(setup())
        peer.expect("connect")
    assert agent.metric("bad_messages_total") == before


@pytest.mark.parametrize(("counter", "decoder"), [(1, "merged_star"), (2, "no_such_scheme")])
def test_fault_16_an_undecodable_summary_is_counted_and_read_as_its_default(agent, counter, decoder):
    before = agent.metric("summaries_undecodable_total")
    summary = pb.Summary(
        ports=["A.1", "A.2"],
        links=[pb.Link(port=0, neighbor="B.1", qos=QOS, far_leader="B.1"), pb.Link(port=1, neighbor="X", qos=QOS)],
        interior=pb.Interior(default=pb.Qos(bandwidth=777, capacity=777, metrics=HOP), decoder=decoder, data=b"\xff"),
        mean=HOP,
        variance=[0] * len(HOP),
    )
    # Versions grow from run to run, whichever order the cases come in.
    version = {"boot": int(before) + 1, "counter": counter}
    with FakePeer(agent.address, opening("A.1", "B.1")) as peer:
        peer.send(batch(leader="A.1"))
        peer.send(batch(flood=pb.Flood(writer="A.1", group="A", lifetime=HOUR, summary=summary, **version)))
        peer.send(setup())
        peer.expect("connect")
        (advert,) = [advert for advert in agent.client.database() if advert.subject == "A"]
        assert [crossing.bandwidth for crossing in advert.crossings] == [777, 777]
        assert agent.metric("summaries_undecodable_total") == before + 1


@pytest.mark.parametrize(
    ("first", "reason"),
    [
        (opening("A.1", "B.1", protocol_version=99), "A.1 speaks protocol version 99; upgrade agentd on B.1"),
        (opening("A.1", "B.2"), "'A.1' dialled 'B.2' but reached B.1"),
        (opening("A.9", "B.1"), "B.1 has no link to 'A.9'"),
        (opening("A.1", "B.1", link_id="7"), "with the id '7'"),
        (opening("A.1", "B.1", flat=True), "has `flat: true`"),
        (opening("C.1", "B.1"), "it is the end that dials"),
        (setup(), "did not start with an Open"),
        (b"\xff\xff", "not valid protobuf"),
    ],
    ids=["version", "our name", "its name", "link id", "flat", "wrong end", "no opening", "garbage"],
)
def test_fault_14_a_wrong_opening_is_refused_with_its_reason(agent, first, reason):
    before = agent.metric("streams_refused_total")
    with FakePeer(agent.address, first) as peer:
        code, details = peer.ending()
    assert code is grpc.StatusCode.FAILED_PRECONDITION
    assert reason in details
    assert agent.metric("streams_refused_total") == before + 1
    assert agent.metric("adjacency_up") == 0


def test_fault_12_a_neighbour_that_restarts_unnoticed_replaces_its_old_stream(agent):
    with FakePeer(agent.address, opening("A.1", "B.1")) as old:
        old.send(setup())
        old.expect("connect")
        with FakePeer(agent.address, opening("A.1", "B.1", boot=2)) as new:
            old.ending()
            assert agent.client.calls() == []
            new.send(setup())
            assert new.expect("connect").reference == 1
            assert agent.neighbor("A.1").state == "up"


def test_fault_14_the_dialler_says_why_a_link_is_wired_wrongly_and_mending_the_file_mends_it(agents):
    a, b, c = agents.plan([("A", "B", "1Mbps"), ("A", "C", "1Mbps")]).values()
    a.link("C")["address"] = b.address
    for agent in (a, b, c):
        agent.start()
    eventually(a.answers)
    eventually(lambda: a.neighbor("C").reason == "'A' dialled 'C' but reached B; check the link's address")
    a.link("C")["address"] = c.address
    assert a.reload() is None
    agents.converge()


def test_fault_14_hellos_come_as_often_as_the_neighbour_asks_and_a_reloaded_timer_replaces_the_old(agent):
    with FakePeer(agent.address, opening("A.1", "B.1", dead=100 * MILLISECOND)) as peer:
        # At the agent's own pace these would take longer than the stream may last.
        hellos = (one.hello.dead for one in peer.batches if one.HasField("hello"))
        assert [next(hellos) for _ in range(5)] == [120 * SECOND] * 5
        agent.file["timers"]["dead"] = "1h"
        agent.reload()
        assert HOUR in hellos
        agent.file["timers"]["dead"] = "200ms"
        agent.reload()
        peer.ending()
    reason, agent.file["timers"]["dead"] = agent.neighbor("A.1").reason, "2m"
    agent.reload()
    assert reason == "nothing was heard for 200ms"


def test_fault_10_a_long_batch_does_not_keep_the_agent_from_writing(agent):
    """All the answers would fit in one batch, so they come in several only if the agent paused to send them."""
    with FakePeer(agent.address, opening("A.1", "B.1")) as peer:
        peer.send(b"".join(setup(reference=2 * number + 1) for number in range(2000)))
        answers = (sum(message.HasField("connect") for message in one.messages) for one in peer.batches)
        assert next(filter(None, answers)) < 2000
