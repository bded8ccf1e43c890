"""Messages and databases that are large, and links that are many."""

import pytest

from agentd.model.units import HOUR
from agentd.wire import peer_pb2 as pb
from tests.live.fake_peer import HOP, QOS, FakePeer, batch, node_advert, opening
from tests.support import MBPS, eventually


def summary_of(group, size):
    interior = pb.Interior(default=QOS, decoder="bulky", data=bytes(size))
    links = [pb.Link(port=0, neighbor="X", qos=QOS)]
    summary = pb.Summary(ports=[f"{group}.1"], links=links, interior=interior, mean=HOP, variance=[0] * len(HOP))
    return batch(flood=pb.Flood(writer=f"{group}.1", group=group, boot=1, counter=1, lifetime=HOUR, summary=summary))


def test_fault_15_a_database_and_one_advert_that_are_larger_than_4_mb_are_exchanged(agents):
    _, b, c = agents.plan([("A", "B", "1Mbps"), ("B", "C", "1Mbps")]).values()
    b.start()
    eventually(b.answers)
    with FakePeer(b.address, opening("A", "B")) as peer:
        for number in range(200):
            peer.send(summary_of(f"G{number}", 100_000))
        peer.send(node_advert("Huge", [f"{'x' * 240}{number}" for number in range(17_000)]))
        eventually(lambda: b.metric("database_adverts") == 202)
        c.start()
        eventually(c.answers)
        eventually(lambda: c.metric("database_adverts") == 203)
    assert c.metric("database_bytes") > 24_000_000
    assert c.metric("limit_used", limit="message_bytes") > 4 * 2**20
    assert c.metric("adjacency_falls_total") == 0


@pytest.mark.long
def test_fault_15_a_hundred_parallel_links_stay_distinct_and_an_oversized_advert_takes_none_down(agents):
    a, b = agents.plan([("A", "B", "1Mbps")]).values()
    for agent in (a, b):
        agent.file["links"] = [agent.file["links"][0] | {"id": f"wire{number}"} for number in range(100)]
    b.file["limits"] = {"message_bytes": 1024}
    for agent in (a, b):
        agent.start()
    eventually(lambda: a.log.count("is up") == b.log.count("is up") == 100, timeout=180)

    def links_known(agent):
        return [len(advert.links) for advert in agent.client.database()]

    def settled(agent):
        return not agent.client.status().pending and 100 in links_known(agent)

    eventually(lambda: settled(a) and settled(b) and b.metric("limit_refusals_total", limit="message_bytes") > 1)
    assert links_known(a).count(100) == links_known(b).count(100) == 1
    assert "bytes): it is at `limits.message_bytes`, which is 1024" in b.log

    del b.file["limits"]
    assert b.reload() is None
    eventually(lambda: links_known(a) == links_known(b) == [100, 100])
    assert [a.client.setup("B", MBPS).established for _ in range(101)] == [True] * 100 + [False]
    assert [(link.reserved, link.calls) for link in a.client.links()] == [(MBPS, 1)] * 100
    assert a.metric("adjacency_falls_total") == b.metric("adjacency_falls_total") == 0
