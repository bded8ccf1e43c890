"""An agent's HTTP port: /healthz for probes, and the metrics at any other path."""

import asyncio
import socket
import sys
import threading
from collections.abc import Iterable
from contextlib import suppress
from socketserver import ThreadingMixIn
from typing import Any
from wsgiref.simple_server import WSGIRequestHandler, WSGIServer
from wsgiref.types import StartResponse, WSGIEnvironment

from prometheus_client import make_wsgi_app

from agentd.config.address import Address
from agentd.daemon.agent import Agent
from agentd.daemon.logs import log
from agentd.daemon.metrics import metrics_registry
from agentd.model.units import seconds

STUCK_AFTER = 3.0


def serve_web(address: Address, agent: Agent) -> WSGIServer:
    loop = asyncio.get_running_loop()
    metrics = make_wsgi_app(metrics_registry(agent))

    def application(environment: WSGIEnvironment, start: StartResponse) -> Iterable[bytes]:
        if environment["PATH_INFO"] != "/healthz":
            with suppress(TimeoutError):
                return metrics(environment, start)  # type: ignore[no-any-return]
        elif _responds(loop):
            start("200 OK", [("Content-Type", "text/plain")])
            return [b"ok\n"]
        start("503 Service Unavailable", [("Content-Type", "text/plain")])
        return [b"the event loop is stuck\n"]

    server = _Server(address, agent)
    server.set_app(application)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    return server


def _responds(loop: asyncio.AbstractEventLoop) -> bool:
    """A request's thread runs whatever state the agent is in, so it asks the agent's own loop."""
    answered = threading.Event()
    with suppress(RuntimeError):  # the loop has ended
        loop.call_soon_threadsafe(answered.set)
    return answered.wait(STUCK_AFTER)


class _Quiet(WSGIRequestHandler):
    def log_message(self, format: str, *args: Any) -> None:
        pass


class _Server(ThreadingMixIn, WSGIServer):
    """A thread for each connection. At the limit the oldest makes room, so stuck clients cannot keep a probe out."""

    daemon_threads = True
    request_queue_size = 128

    def __init__(self, address: Address, agent: Agent) -> None:
        self._agent = agent
        self._loop = asyncio.get_running_loop()
        self._connections: list[socket.socket] = []
        self._lock = threading.Lock()
        self.address_family, _, _, _, where = socket.getaddrinfo(*address, type=socket.SOCK_STREAM)[0]
        super().__init__(where, _Quiet)  # type: ignore[arg-type]

    def process_request(self, request: Any, client_address: Any) -> None:
        request.settimeout(seconds(self._agent.limits.stuck_client))
        with self._lock:
            while len(self._connections) >= self._agent.limits.scrapes:
                with suppress(OSError):
                    self._connections.pop(0).shutdown(socket.SHUT_RDWR)
                self._refuse("scrapes", "to keep the oldest connection to its metrics port")
            self._connections.append(request)
            self._agent.clients["scrapes"] = len(self._connections)
        super().process_request(request, client_address)

    def shutdown_request(self, request: Any) -> None:
        with self._lock, suppress(ValueError):
            self._connections.remove(request)
            self._agent.clients["scrapes"] = len(self._connections)
        super().shutdown_request(request)

    def handle_error(self, request: Any, client_address: Any) -> None:
        if isinstance(error := sys.exception(), TimeoutError):
            self._refuse("stuck_client", "to wait longer for a client of its metrics port")
        elif not isinstance(error, OSError):
            log.error("a bug in agentd ended a scrape; please report it", exc_info=error)

    def _refuse(self, limit: str, what: str) -> None:
        with suppress(RuntimeError):  # the loop has ended
            self._loop.call_soon_threadsafe(self._agent.refuse, limit, what)
