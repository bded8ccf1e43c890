"""A bare gRPC relay: it passes each message of a stream to the next relay, and the answers back.

Usage: python relay_peer.py PORT [NEXT_PORT]. The last relay echoes.
"""

import asyncio
import sys

import grpc
from google.protobuf.wrappers_pb2 import BytesValue

METHOD = "/relay.Relay/Pass"


async def serve(port: str, next_port: str | None = None) -> None:
    async def relay(requests, context):
        if next_port is None:
            async for request in requests:
                yield request
            return
        async with grpc.aio.insecure_channel(f"127.0.0.1:{next_port}", [("grpc.enable_http_proxy", 0)]) as channel:
            onward = channel.stream_stream(METHOD, BytesValue.SerializeToString, BytesValue.FromString)
            async for answer in onward(requests, wait_for_ready=True):
                yield answer

    handler = grpc.stream_stream_rpc_method_handler(relay, BytesValue.FromString, BytesValue.SerializeToString)
    server = grpc.aio.server(handlers=[grpc.method_handlers_generic_handler("relay.Relay", {"Pass": handler})])
    server.add_insecure_port(f"127.0.0.1:{port}")
    await server.start()
    await server.wait_for_termination()


if __name__ == "__main__":
    asyncio.run(serve(*sys.argv[1:]))
