"""Reloads an agent when its files change, for where nobody can send it a signal, as in Kubernetes."""

import asyncio
from pathlib import Path

from agentd.daemon.agent import Agent

INTERVAL = 1.0


async def watch_files(agent: Agent, path: Path) -> None:
    def read() -> list[bytes | None]:
        return [_text(file) for file in (path, *agent.config.plugin_files)]

    applied = seen = read()
    while True:
        await asyncio.sleep(INTERVAL)
        before, seen = seen, read()
        # Only once two readings agree, or a file that is half written could take links down.
        if seen == before != applied:
            agent.reload(path)
            applied = seen


def _text(file: Path) -> bytes | None:
    try:
        return file.read_bytes()
    except OSError:
        return None
