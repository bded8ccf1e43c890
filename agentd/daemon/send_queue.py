"""What waits to go out on one stream."""

import asyncio
from collections import deque

from agentd.model.adverts import AdvertKey
from agentd.router.counters import Sent

BATCH_BYTES = 128 * 2**10
FLOOD_PACE = 0.01
"""The longest that an advert waits for a batch. Adverts then share batches, and a call that is being rerouted stays
ahead of the news of the failure, which keeps every agent busy."""


class SendQueue:
    def __init__(self, sent: Sent) -> None:
        self._sent = sent
        self._floods: dict[AdvertKey | None, bytes] = {}
        self._signals: deque[tuple[bytes, bool]] = deque()
        self.signal_bytes = 0
        """Adverts need no such count: a newer one takes the place of its older self."""
        self.floods_queued = 0
        self.ready = asyncio.Event()
        self._pacer: asyncio.TimerHandle | None = None

    def __bool__(self) -> bool:
        return bool(self._floods or self._signals)

    def add_flood(self, key: AdvertKey | None, data: bytes) -> None:
        """The key of a leader message is None."""
        self.floods_queued += key not in self._floods
        self._floods[key] = data
        if self._pacer is None:
            self._pacer = asyncio.get_running_loop().call_later(FLOOD_PACE, self.ready.set)

    def add_signal(self, data: bytes, counted: bool) -> None:
        self._signals.append((data, counted))
        self.signal_bytes += len(data)
        self.ready.set()

    def take_batch(self) -> bytes:
        """Each sort gets its own share, so that neither a flood nor a rush of calls starves the other."""
        sent, parts, size = self._sent, [], 0
        if self._pacer is not None:
            self._pacer.cancel()
            self._pacer = None
        while self._floods and size < BATCH_BYTES:
            key = next(iter(self._floods))
            parts.append(data := self._floods.pop(key))
            size += len(data)
            if key is not None:
                sent.advert_messages += 1
                sent.advert_bytes += len(data)
        size = 0
        while self._signals and size < BATCH_BYTES:
            data, counted = self._signals.popleft()
            parts.append(data)
            size += len(data)
            sent.signalling_messages[counted] += 1
            sent.signalling_bytes[counted] += len(data)
        self.signal_bytes -= size
        return b"".join(parts)
