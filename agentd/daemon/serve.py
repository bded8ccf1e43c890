"""An agent's process: its ports, its signals, and its orderly end."""

import asyncio
import errno
import os
import signal
import socket
import stat
import threading
from contextlib import suppress
from pathlib import Path
from wsgiref.simple_server import WSGIServer

import grpc
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection

from agentd.config.address import Address
from agentd.config.agent_file import AgentConfig
from agentd.config.errors import AgentdError, InputError
from agentd.daemon.adjacency import PEER_SERVICE
from agentd.daemon.agent import Agent
from agentd.daemon.control_service import ControlService
from agentd.daemon.file_watch import FileWatch
from agentd.daemon.logs import log
from agentd.daemon.niceness import lowering_native_threads
from agentd.daemon.peer_service import peer_handler
from agentd.daemon.tidying import keep_tidying
from agentd.daemon.transport import add_port, server_options
from agentd.daemon.web import serve_web
from agentd.plugin.packets import DataplaneError
from agentd.plugin.registry import PluginError
from agentd.wire import control_pb2, control_pb2_grpc

CONTROL_SERVICE = control_pb2.DESCRIPTOR.services_by_name["Control"].full_name
LAST_REPLIES_TIME = 0.5


async def serve(path: Path, config: AgentConfig, exit_with_stdin: bool, watch: FileWatch | None) -> None:
    """Runs until SIGTERM or SIGINT."""
    loop, file = asyncio.get_running_loop(), config.file
    try:
        agent = Agent(config)
    except PluginError as error:
        raise InputError(f"{path}: plugins: {error}") from None
    stopped = asyncio.Event()
    loop.add_signal_handler(signal.SIGHUP, agent.reload, path)
    for number in (signal.SIGTERM, signal.SIGINT):
        loop.add_signal_handler(number, stopped.set)
    # A lab starts its agents with these held back, so that none arrives before its handler.
    signal.pthread_sigmask(signal.SIG_UNBLOCK, (signal.SIGHUP, signal.SIGTERM, signal.SIGINT))
    if exit_with_stdin:
        threading.Thread(target=_stop_at_end_of_input, args=(loop, stopped), daemon=True).start()

    options = server_options(file.limits.requests_per_connection, file.limits.unread_requests)
    with lowering_native_threads():
        server = grpc.aio.server(handlers=[peer_handler(agent)], options=options)
    control_pb2_grpc.add_ControlServicer_to_server(ControlService(agent), server)  # type: ignore[arg-type]
    checks = health.aio.HealthServicer()
    health_pb2_grpc.add_HealthServicer_to_server(checks, server)
    services = (PEER_SERVICE, CONTROL_SERVICE)
    reflection.enable_server_reflection((*services, health.SERVICE_NAME, reflection.SERVICE_NAME), server)
    for service in ("", *services):
        await checks.set(service, health_pb2.HealthCheckResponse.SERVING)
    _listen(server, path, config)
    scrapes = _serve_metrics(agent, path, file.metrics) if file.metrics else None
    try:
        await agent.plane.start()  # once the ports are ours: an agent that is started twice must not sweep
    except DataplaneError as error:
        raise AgentdError(f"{path}: plugins.dataplane: {error}") from None
    agent.start()
    await server.start()
    plugins = ", ".join(f"{kind} {choice.name}" for kind, choice in config.choices.items())
    log.info("listening on %s with %s%s", file.listen, "TLS, " if file.tls else "", plugins)
    if config.credentials and (key := config.credentials.paths[2]).stat().st_mode & stat.S_IROTH:
        log.warning("other users can read %s; use chmod 600", key)
    chores = [asyncio.create_task(keep_tidying())]
    if watch:
        chores.append(asyncio.create_task(watch.follow(agent)))

    await stopped.wait()
    for chore in chores:
        chore.cancel()
    log.info("stopping; calls to release: %d", len(agent.router.calls))
    await checks.enter_graceful_shutdown()
    await agent.stop()
    await asyncio.gather(server.stop(LAST_REPLIES_TIME), *([asyncio.to_thread(scrapes.shutdown)] if scrapes else []))
    if scrapes:
        scrapes.server_close()


def _stop_at_end_of_input(loop: asyncio.AbstractEventLoop, stopped: asyncio.Event) -> None:
    """On a thread, because an event loop cannot watch every sort of file."""
    with suppress(OSError):
        while os.read(0, 4096):
            pass
    with suppress(RuntimeError):  # the loop has ended already
        loop.call_soon_threadsafe(stopped.set)


def _listen(server: grpc.aio.Server, path: Path, config: AgentConfig) -> None:
    address = config.file.listen
    try:
        # gRPC's own error leaves out the reason.
        family, _, _, _, where = socket.getaddrinfo(*address, type=socket.SOCK_STREAM)[0]
        socket.create_server(where, family=family).close()
        add_port(server, address, config.credentials)
    except (OSError, RuntimeError, UnicodeError) as error:
        raise _cannot_listen(path, "listen", address, error) from None


def _serve_metrics(agent: Agent, path: Path, address: Address) -> WSGIServer:
    try:
        return serve_web(address, agent)
    except (OSError, UnicodeError) as error:
        raise _cannot_listen(path, "metrics", address, error) from None


def _cannot_listen(path: Path, key: str, address: Address, error: Exception) -> AgentdError:
    number = getattr(error, "errno", errno.EADDRINUSE if isinstance(error, RuntimeError) else None)
    if number == errno.EADDRINUSE:
        return AgentdError(f"{path}: {key}: {address} is already in use; stop what holds it, or choose another port")
    reason = os.strerror(number).lower() if number and number > 0 else "the host is unknown"
    return InputError(f"{path}: {key}: cannot listen on {address} ({reason}); use an address of this machine")
