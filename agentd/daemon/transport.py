"""gRPC's options, in one place, because it ignores a misspelt one without a word."""

MAX_MESSAGE_BYTES = 16 * 2**20

_SIZES = (("grpc.max_receive_message_length", MAX_MESSAGE_BYTES),)

SERVER_OPTIONS = (
    *_SIZES,
    # Otherwise a second agent shares the port silently, and takes some of its connections.
    ("grpc.so_reuseport", 0),
)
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


def target(address: object) -> str:
    """With the scheme spelt out, so that a host named `unix` stays a host."""
    return f"dns:///{address}"
