"""A neighbour that says whatever a test wants, on a real stream."""

import queue
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

import grpc

from agentd.daemon.transport import CHANNEL_OPTIONS
from agentd.model.units import HOUR
from agentd.wire import peer_pb2 as pb
from agentd.wire.encode import PROTOCOL_VERSION
from tests.support import MBPS

HOP = [1000, 0, 1, 1]
QOS = pb.Qos(bandwidth=MBPS, capacity=MBPS, metrics=HOP)


def opening(node, neighbor, **changes):
    fields = {"protocol_version": PROTOCOL_VERSION, "link_id": "0", "boot": 1, "dead": HOUR} | changes
    return pb.Batch(open=pb.Open(node=node, neighbor=neighbor, **fields)).SerializeToString()


def batch(**message):
    return pb.Batch(messages=[pb.Message(**message)]).SerializeToString()


def node_advert(writer, neighbors=()):
    node = pb.NodeState(links=[pb.Link(neighbor=neighbor, qos=QOS) for neighbor in neighbors])
    return batch(flood=pb.Flood(writer=writer, boot=1, counter=1, lifetime=HOUR, node=node))


class FakePeer:
    def __init__(self, address, first):
        self._outgoing = queue.SimpleQueue()
        self._channel = grpc.insecure_channel(address, CHANNEL_OPTIONS)
        adjoin = self._channel.stream_stream("/agentd.peer.v1.Peer/Adjoin")
        self.stream = adjoin(iter(self._outgoing.get, None), timeout=120)
        self.batches = map(pb.Batch.FromString, self.stream)
        self._messages = (message for batch in self.batches for message in batch.messages)
        self.send(first)

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self._outgoing.put(None)
        self._channel.close()

    def send(self, data):
        self._outgoing.put(data)

    def expect(self, kind):
        return getattr(next(message for message in self._messages if message.HasField(kind)), kind)

    def ending(self):
        """Reads to the end of the stream, and returns its status."""
        with suppress(grpc.RpcError):
            list(self.stream)
        return self.stream.code(), self.stream.details()


@contextmanager
def fake_listener(address, adjoin, service="agentd.peer.v1.Peer"):
    """The end that is dialled. `adjoin` takes the raw batches and gRPC's context, and yields raw batches."""
    handler = grpc.method_handlers_generic_handler(service, {"Adjoin": grpc.stream_stream_rpc_method_handler(adjoin)})
    with ThreadPoolExecutor(2) as pool:
        server = grpc.server(pool, [handler])
        server.add_insecure_port(address)
        server.start()
        try:
            yield
        finally:
            server.stop(None).wait()
