"""An agent's log: a line for each entry, for people or as JSON."""

import json
import logging
import time
from collections import Counter
from datetime import UTC, datetime

log = logging.getLogger("agentd")

QUIET_PERIOD = 10.0


class _Lines(logging.Formatter):
    def __init__(self, node: str, as_json: bool) -> None:
        super().__init__()
        self._node = node
        self._as_json = as_json

    def format(self, record: logging.LogRecord) -> str:
        when = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")
        message = record.getMessage()
        trace = self.formatException(record.exc_info) if record.exc_info else None
        if self._as_json:
            entry = {"time": when, "level": record.levelname.lower(), "node": self._node, "message": message}
            return json.dumps(entry | getattr(record, "fields", {}) | ({"traceback": trace} if trace else {}))
        # A peer's or a plugin's text must not be able to forge a line, or drive the terminal.
        shown = "".join(char if char.isprintable() else repr(char)[1:-1] for char in message)
        return f"{when} {record.levelname:<7} {self._node} {shown}" + (f"\n{trace}" if trace else "")


def configure_logs(node: str, level: str, as_json: bool) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(_Lines(node, as_json))
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    log.setLevel(level.upper())


class Complaints:
    """Warns of a thing at most once in a while, since a peer or a plugin may repeat it at any rate."""

    def __init__(self) -> None:
        self._quiet_until: dict[str, float] = {}
        self._unsaid: Counter[str] = Counter()

    def warn(self, subject: str, message: str, fault: BaseException | None = None) -> None:
        """`subject` is one of a few, never a stranger's text."""
        now = time.monotonic()
        if now < self._quiet_until.get(subject, 0):
            self._unsaid[subject] += 1
            return
        self._quiet_until[subject] = now + QUIET_PERIOD
        unsaid = self._unsaid.pop(subject, 0)
        log.warning("%s%s", message, f" ({unsaid} more like it were not logged)" if unsaid else "", exc_info=fault)
