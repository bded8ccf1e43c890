"""Reloads an agent when its files change, for where nobody can send it a signal, as in Kubernetes."""

import asyncio
from pathlib import Path

from agentd.daemon.agent import Agent

INTERVAL = 1.0


class FileWatch:
    """Make it before the file is first read, so that a change while the agent starts is not missed."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._first = _text(path)

    async def follow(self, agent: Agent) -> None:
        def plugins() -> list[bytes | None]:
            return [_text(file) for file in agent.config.plugin_files]

        applied = seen = self._first, plugins()
        while True:
            await asyncio.sleep(INTERVAL)
            before, seen = seen, (_text(self._path), plugins())
            # Only once two readings agree, or a file that is half written could take links down.
            if seen == before != applied:
                agent.reload(self._path)
                applied = seen


def _text(file: Path) -> bytes | None:
    try:
        return file.read_bytes()
    except OSError:
        return None
