"""An agent's HTTP port: /healthz for probes, and the metrics at any other path."""

import asyncio
import threading
from collections.abc import Iterable
from contextlib import suppress
from wsgiref.simple_server import WSGIServer
from wsgiref.types import StartResponse, WSGIEnvironment

from prometheus_client import CollectorRegistry, make_wsgi_app, start_http_server

from agentd.config.address import Address

STUCK_AFTER = 3.0


def serve_web(address: Address, registry: CollectorRegistry) -> WSGIServer:
    loop = asyncio.get_running_loop()
    metrics = make_wsgi_app(registry)

    def application(environment: WSGIEnvironment, start: StartResponse) -> Iterable[bytes]:
        if environment["PATH_INFO"] != "/healthz":
            return metrics(environment, start)  # type: ignore[no-any-return]
        # This thread answers whatever state the agent is in, so it asks the agent's own loop.
        answered = threading.Event()
        with suppress(RuntimeError):  # the loop has ended
            loop.call_soon_threadsafe(answered.set)
        healthy = answered.wait(STUCK_AFTER)
        start("200 OK" if healthy else "503 Service Unavailable", [("Content-Type", "text/plain")])
        return [b"ok\n" if healthy else b"the event loop is stuck\n"]

    server = start_http_server(address.port, address.host, registry)[0]
    server.set_app(application)
    return server
