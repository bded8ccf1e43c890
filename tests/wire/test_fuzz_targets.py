"""The fuzzers' targets, fed by seeded damage in place of atheris."""

from random import Random

import pytest

from fuzz import aggregation, wire


@pytest.mark.parametrize("inputs", [500, pytest.param(5000, marks=pytest.mark.long)])
def test_routers_take_damaged_copies_of_what_they_really_say(inputs):
    random, target = Random(inputs), wire.Target()
    corpus = target.corpus()
    for _ in range(inputs):
        target(wire.damaged(random.choice(corpus), random))
    assert min(target.fates[fate] for fate in ("undecodable", "refused", "accepted")) > inputs // 25


@pytest.mark.parametrize("scheme", aggregation.SCHEMES)
def test_each_aggregation_decoder_takes_damaged_data_and_port_counts(scheme):
    random, target = Random(scheme), aggregation.Target([scheme])
    corpus = target.corpus()
    assert all(map(target, corpus))
    decoded = 0
    for _ in range(1000):
        data = bytearray(random.choice(corpus))
        for _ in range(random.randint(1, 3)):
            data[random.randrange(len(data))] = random.randrange(random.choice([8, 256]))
        decoded += target(bytes(data))
    assert 0 < decoded < 1000
