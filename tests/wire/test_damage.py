"""Whatever a neighbour sends, the worst that happens is BadMessage."""

from collections import Counter
from contextlib import suppress
from random import Random

import pytest

from agentd.model.calls import Call
from agentd.model.messages import BadMessage
from agentd.model.qos import bounds_of
from agentd.model.units import MILLISECOND, SECOND
from agentd.network.lab import Lab
from agentd.router.router import Router
from agentd.sim.network import Network
from agentd.wire.decode import decode, parse_batch
from agentd.wire.encode import encode
from tests.support import MBPS
from tests.wire.messages import NAMES, SORTS, Maker, damage

LINKS = "A.a.1 A.a.2, A.b.1 A.b.2, A.a.1 A.b.1, A.a.2 A.b.2, A.a.1 B.1, A.b.2 B.2, B.1 B.2, B.2 C, A.b.1 C"
SCHEMES = ["full_mesh", "merged_star", "source_star", {"use": "star", "weights": "modified_mppbca"}]


@pytest.mark.parametrize("sort", SORTS)
def test_damaged_bytes_are_refused_or_decode_to_something_that_can_be_relayed(sort):
    random, fates = Random(sort), Counter()
    for _ in range(1000):
        data = damage(encode(getattr(Maker(random), sort)()), random)
        try:
            messages = [decode(message) for message in parse_batch(data).messages]
        except BadMessage:
            fates["refused"] += 1
            continue
        fates["accepted"] += 1
        assert [decode(message) for message in parse_batch(b"".join(map(encode, messages))).messages] == messages
    assert min(fates["refused"], fates["accepted"]) > 20


@pytest.mark.parametrize("seed", range(8))
def test_routers_at_work_raise_nothing_else_for_damaged_messages(seed, monkeypatch):
    random, fates, receive = Random(seed), Counter(), Router.receive

    def receive_damaged(router, now, link, message):
        if random.random() < 0.2:
            with suppress(BadMessage):
                for damaged in map(decode, parse_batch(damage(encode(message), random)).messages):
                    fates["decoded"] += 1
                    receive(router, now, link, damaged)
                    fates["accepted"] += 1
        with suppress(BadMessage):  # earlier damage may have made nonsense of it
            receive(router, now, link, message)

    topology = {"defaults": {"capacity": "10Mbps"}, "links": [{"endpoints": ends.split()} for ends in LINKS.split(",")]}
    priced = {"path": "priced", "admission": "priced"} if seed >= len(SCHEMES) else {}
    plugins = {"aggregation": SCHEMES[seed % len(SCHEMES)], **priced}
    network = Network(Lab({"topology": topology, "plugins": plugins}, (), seed), shortcut=False)
    network.converge()
    monkeypatch.setattr(Router, "receive", receive_damaged)
    for number in range(300):
        bounds = bounds_of(random.choice([None, random.randint(2, 6) * MILLISECOND]))
        network.place(Call(str(number), *random.sample(NAMES, 2), random.randint(1, 5) * MBPS, bounds), SECOND)
        network.run_until(network.now + 50 * MILLISECOND)
    network.run_until(network.now + 30 * SECOND)
    assert fates["decoded"] > fates["accepted"] > 100
