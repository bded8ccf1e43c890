"""Channels, and gRPC's options, in one place, because it ignores a misspelt one without a word."""

import grpc

from agentd.config.address import Address
from agentd.config.tls import Credentials
from agentd.model.names import Name

MAX_MESSAGE_BYTES = 16 * 2**20
"""Alike at every agent, since gRPC ends a stream over a larger one. `limits.message_bytes` stays a batch below it."""

_SIZES = (("grpc.max_receive_message_length", MAX_MESSAGE_BYTES),)

CHANNEL_OPTIONS = (
    *_SIZES,
    # http_proxy and its kin would capture even a channel to 127.0.0.1.
    ("grpc.enable_http_proxy", 0),
    # Otherwise a new channel inherits the back-off of an old one to the same address.
    ("grpc.use_local_subchannel_pool", 1),
    ("grpc.initial_reconnect_backoff_ms", 100),
    ("grpc.max_reconnect_backoff_ms", 500),
    # Despite its name, this is how long a connection may take.
    ("grpc.min_reconnect_backoff_ms", 5000),
)


def server_options(requests_per_connection: int, unread_requests: int) -> tuple[tuple[str, int], ...]:
    return (
        *_SIZES,
        # Otherwise a second agent shares the port silently, and takes some of its connections.
        ("grpc.so_reuseport", 0),
        # Refusing a request in Python costs half as much as serving it, so a flood must be stopped before that.
        ("grpc.max_concurrent_streams", requests_per_connection),
        # Otherwise answered requests count until Python frees them, and a client within the limit is refused.
        ("grpc.http.overload_protection", 0),
        ("grpc.server.max_pending_requests", unread_requests),
        ("grpc.server.max_pending_requests_hard_limit", unread_requests),
    )


def channel(address: Address, credentials: Credentials | None, node: Name) -> grpc.Channel:
    """With credentials, the server's certificate must name `node`."""
    if credentials is None:
        return grpc.insecure_channel(_target(address), CHANNEL_OPTIONS)
    return grpc.secure_channel(_target(address), _client_side(credentials), _expecting(node))


def async_channel(address: Address, credentials: Credentials | None, node: Name) -> grpc.aio.Channel:
    if credentials is None:
        return grpc.aio.insecure_channel(_target(address), CHANNEL_OPTIONS)
    return grpc.aio.secure_channel(_target(address), _client_side(credentials), _expecting(node))


def add_port(server: grpc.aio.Server, address: Address, credentials: Credentials | None) -> None:
    if credentials is None:
        server.add_insecure_port(str(address))
    else:
        own = [(credentials.key, credentials.cert)]
        server.add_secure_port(str(address), grpc.ssl_server_credentials(own, credentials.ca, require_client_auth=True))


def _client_side(credentials: Credentials) -> grpc.ChannelCredentials:
    return grpc.ssl_channel_credentials(credentials.ca, credentials.key, credentials.cert)


def _expecting(node: Name) -> tuple[tuple[str, object], ...]:
    return (*CHANNEL_OPTIONS, ("grpc.ssl_target_name_override", node))


def _target(address: Address) -> str:
    """With the scheme spelt out, so that a host named `unix` stays a host."""
    return f"dns:///{address}"
