from random import Random

import pytest

from agentd.wire import peer_pb2 as pb
from agentd.wire.decode import decode, parse_batch
from agentd.wire.encode import encode
from tests.wire.messages import SORTS, Maker


@pytest.mark.parametrize("sort", SORTS)
def test_messages_come_back_as_they_were_even_when_joined_into_one_batch(sort):
    make = getattr(Maker(Random(sort)), sort)
    messages = [make() for _ in range(300)]
    batch = parse_batch(b"".join(map(encode, messages)))
    assert [decode(message) for message in batch.messages] == messages


def test_every_kind_of_message_is_among_those_tried():
    maker = Maker(Random(0))
    tried = {parse_batch(encode(getattr(maker, sort)())).messages[0].WhichOneof("kind") for sort in SORTS}
    assert tried == {field.name for field in pb.Message.DESCRIPTOR.fields}


def test_a_field_from_a_later_version_is_ignored():
    message = Maker(Random(0)).setup()
    (received,) = parse_batch(encode(message)).messages
    received.setup.MergeFromString(b"\xf8\x07\x01")  # field 127, the number 1
    assert decode(received) == message
