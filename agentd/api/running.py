"""Runs one agent."""

import signal
from contextlib import suppress
from pathlib import Path

from agentd.api.arguments import PathLike, one_of


def run(
    config: PathLike,
    *,
    log_level: str = "info",
    log_format: str = "text",
    watch: bool = False,
    exit_with_stdin: bool = False,
) -> None:
    """Runs an agent in this process until SIGTERM or SIGINT. Call it from the main thread.

    With `watch` it rereads its file whenever that changes, as it does on SIGHUP. With `exit_with_stdin` it also
    ends when its standard input closes, so that it cannot outlive the program that started it.
    """
    one_of("--log-level", log_level, "debug", "info", "warning", "error")
    one_of("--log-format", log_format, "text", "json")
    # While the agent starts, a SIGHUP waits for its handler, and a SIGTERM is as good an end as later.
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGHUP])
    try:
        with suppress(KeyboardInterrupt):
            _load_and_serve(Path(config), log_level, log_format == "json", exit_with_stdin, watch)
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def _load_and_serve(path: Path, log_level: str, log_json: bool, exit_with_stdin: bool, watch: bool) -> None:
    # These imports are most of an agent's start.
    import asyncio

    from agentd.config.agent_file import read_agent_file
    from agentd.daemon.file_watch import FileWatch
    from agentd.daemon.logs import configure_logs
    from agentd.daemon.serve import serve

    watching = FileWatch(path) if watch else None
    loaded = read_agent_file(path)
    configure_logs(loaded.file.node, log_level, log_json)
    asyncio.run(serve(path, loaded, exit_with_stdin, watching))
