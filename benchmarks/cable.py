"""A TCP connection that can be pulled out, so that both its ends notice at once."""

import select
import socket
import threading
from contextlib import suppress

from agentd.config.address import Address


class Cable:
    def __init__(self, target: str) -> None:
        self._target = Address.parse(target)
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.address = f"127.0.0.1:{self._listener.getsockname()[1]}"
        self._ends: list[socket.socket] = []
        threading.Thread(target=self._carry, daemon=True).start()

    def pull(self) -> None:
        """For good: a further connection is refused."""
        for end in (self._listener, *self._ends):
            with suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)

    def _carry(self) -> None:
        with suppress(OSError), self._listener.accept()[0] as near, socket.create_connection(self._target) as far:
            self._ends = [near, far]
            for end in self._ends:
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            while data := (source := select.select(self._ends, [], [])[0][0]).recv(2**16):
                (far if source is near else near).sendall(data)
        self._listener.close()
