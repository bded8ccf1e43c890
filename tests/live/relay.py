"""A TCP relay that passes only so many bytes, to hold a handshake at any point."""

import select
import socket
import threading
from contextlib import suppress
from math import inf

from agentd.config.address import Address


class Relay:
    """It does not pass on the end of a connection, so the other side learns of that only from `hang_up`."""

    def __init__(self, target):
        self._target = Address.parse(target)
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.address = f"127.0.0.1:{self._listener.getsockname()[1]}"
        self.budget = inf
        """For each new connection, both directions together."""
        self.passed = 0
        self.held = threading.Event()
        self.sockets = []
        threading.Thread(target=self._accept, daemon=True).start()

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.hang_up([self._listener, *self.sockets])

    def hang_up(self, sockets):
        for one in sockets:
            with suppress(OSError):
                one.shutdown(socket.SHUT_RDWR)
            one.close()

    def _accept(self):
        with suppress(OSError):
            while True:
                near = self._listener.accept()[0]
                try:
                    far = socket.create_connection(self._target)
                except OSError:
                    near.close()
                else:
                    self.sockets += [near, far]
                    threading.Thread(target=self._pass, args=(near, far, self.budget, self.held), daemon=True).start()

    def _pass(self, near, far, budget, held):
        self.passed = 0
        with suppress(OSError, ValueError):
            while budget > 0:
                source = select.select([near, far], [], [])[0][0]
                if not (data := source.recv(min(budget, 2**16))):
                    return
                (far if source is near else near).sendall(data)
                budget -= len(data)
                self.passed += len(data)
            held.set()
