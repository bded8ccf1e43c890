from random import Random

from agentd.model.messages import Flood, Setup
from agentd.wire.encode import encode
from agentd.wire.sizes import flood_size, signal_size
from tests.wire.messages import Maker


def test_sizes_are_those_of_real_protobuf():
    maker = Maker(Random(0))
    for _ in range(3000):
        message = maker.random.choice([maker.setup, maker.connect, maker.release, maker.node_advert, maker.summary])()
        if isinstance(message, Setup) and maker.flag():
            stack = tuple(dtl._replace(quota=()) for dtl in message.stack)
            call = message.call._replace(bounds=(), id=maker.random.choice(["7", "x" * 128]))
            message = message._replace(call=call, stack=stack, predict=True, doubted=False)
        assert (flood_size if isinstance(message, Flood) else signal_size)(message) == len(encode(message)), message
