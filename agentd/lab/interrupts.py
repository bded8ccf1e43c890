"""Holds Ctrl-C back, so that no agent or call is ever started and not yet recorded, or left half stopped."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_ENDING = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


@contextmanager
def uninterrupted() -> Iterator[None]:
    """A process that is started meanwhile inherits the mask, and gets its signals once it lifts that."""
    arrived: list[int] = []
    handlers = {}
    # The mask covers this thread only. A signal that lands on one of gRPC's still runs our handler.
    if threading.current_thread() is threading.main_thread():
        handlers = {number: signal.signal(number, lambda number, _: arrived.append(number)) for number in _ENDING}
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, _ENDING)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        for number, handler in handlers.items():
            signal.signal(number, handler)
        if arrived:
            signal.raise_signal(arrived[0])


@contextmanager
def polled_interrupts() -> Iterator[Callable[[], bool]]:
    """The first Ctrl-C is only noted, for work that must choose where it stops. A second raises as usual."""
    arrived: list[int] = []

    def note(number: int, _: object) -> None:
        arrived.append(number)
        if len(arrived) > 1:
            raise KeyboardInterrupt

    main = threading.current_thread() is threading.main_thread()
    taken = [number for number in _ENDING if main and signal.getsignal(number) is signal.default_int_handler]
    for number in taken:
        signal.signal(number, note)
    try:
        yield lambda: bool(arrived)
    finally:
        for number in taken:
            signal.signal(number, signal.default_int_handler)
