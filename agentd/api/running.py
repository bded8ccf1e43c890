"""Runs one agent."""

import asyncio
from pathlib import Path

from agentd.api.arguments import PathLike, one_of
from agentd.config.agent_file import read_agent_file
from agentd.daemon.logs import configure_logs
from agentd.daemon.serve import serve


def run(config: PathLike, *, log_level: str = "info", log_format: str = "text", exit_with_stdin: bool = False) -> None:
    """Runs an agent in this process until SIGTERM or SIGINT. Call it from the main thread."""
    one_of("--log-level", log_level, "debug", "info", "warning", "error")
    one_of("--log-format", log_format, "text", "json")
    path = Path(config)
    loaded = read_agent_file(path)
    configure_logs(loaded.file.node, log_level, log_format == "json")
    asyncio.run(serve(path, loaded, exit_with_stdin))
