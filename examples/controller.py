"""Keeps a set of wanted calls up at one agent, through drops and through the agent's restarts.

    python examples/controller.py 127.0.0.1:7001 video=B.1:5000000 voice=B.2:64000

Each wanted call is ID=DESTINATION:BIT/S. Ctrl-C or SIGTERM releases them and ends it.
The calls are leased, so if it is killed the agent releases them.
"""

import argparse
import logging
import signal
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from agentd.api import AgentUnavailable, Client, Event, InputError, NoSuchCall

RETRY_PAUSE = 1.0
RENEWALS_PER_LEASE = 3

log = logging.getLogger("controller")


class Wanted(NamedTuple):
    id: str
    """Our own name for it, by which a restarted controller knows its calls again."""
    destination: str
    bandwidth: int


class Controller:
    """Events only say when to look. What to do follows from comparing the wanted calls with the agent's."""

    def __init__(self, client: Client, wanted: Sequence[Wanted], lease: float) -> None:
        self._client = client
        self._wanted = wanted
        self._lease = lease
        self._unanswered: dict[str, int] = {}
        self._look_again = threading.Event()
        self._boot: int | None = None

    def run(self) -> None:
        threading.Thread(target=self._follow, daemon=True).start()
        threading.Thread(target=self._keep_renewing, daemon=True).start()
        while True:
            self._look_again.clear()
            self._look_again.wait(None if self._place_missing() else RETRY_PAUSE)

    def release_all(self) -> None:
        for call in self._wanted:
            with suppress(NoSuchCall, AgentUnavailable, InputError):
                self._client.release(call.id)

    def _place_missing(self) -> bool:
        """Returns whether all are there now."""
        try:
            node = self._client.status().node
            present = {call.id for call in self._client.calls() if call.source == node}
            outcomes = [self._place(call) for call in self._wanted if call.id not in present]
        except AgentUnavailable as error:
            log.warning("%s", error)
            return False
        return all(outcomes)

    def _place(self, call: Wanted) -> bool:
        # A new attempt asks for a new call. If the answer is lost we repeat the same one, which is safe.
        attempt = self._unanswered.setdefault(call.id, time.time_ns())
        outcome = self._client.setup(
            call.destination, call.bandwidth, lease=self._lease, call_id=call.id, attempt=attempt
        )
        del self._unanswered[call.id]
        if outcome.path:
            log.info("%s is up: %s", call.id, " > ".join(outcome.path))
        else:
            log.warning("%s is blocked (%s)", call.id, outcome.cause)
        return outcome.established and not outcome.ended

    def _keep_renewing(self) -> None:
        with suppress(ValueError):  # the client has been closed
            while True:
                for call in self._wanted:
                    with suppress(NoSuchCall, AgentUnavailable, InputError):  # the watch tells of what is lost
                        self._client.renew(call.id)
                time.sleep(self._lease / RENEWALS_PER_LEASE)

    def _follow(self) -> None:
        with suppress(ValueError):  # the client has been closed
            while True:
                with suppress(AgentUnavailable):
                    for event in self._client.watch():
                        self._heard(event)
                time.sleep(RETRY_PAUSE)

    def _heard(self, event: Event) -> None:
        if event.call is None:  # "synced": anything may have happened while we were not watching
            if self._boot not in (None, event.boot):
                log.warning("the agent has restarted, and lost its calls")
            self._boot = event.boot
            log.info("watching the agent at %s", self._client.address)
            self._look_again.set()
        elif any(call.id == event.call.id for call in self._wanted):
            if event.kind == "rerouted":  # the agent has mended it by itself
                log.info("%s was rerouted: %s", event.call.id, " > ".join(event.call.path or ()))
            elif event.kind in ("dropped", "released"):
                log.warning("%s was %s", event.call.id, event.kind)
                self._look_again.set()


def wanted_call(text: str) -> Wanted:
    call_id, _, rest = text.partition("=")
    destination, _, bandwidth = rest.partition(":")
    if not (call_id and destination and bandwidth.isdecimal()):
        raise argparse.ArgumentTypeError(f"{text!r} is not ID=DESTINATION:BIT/S, like video=B.1:5000000")
    return Wanted(call_id, destination, int(bandwidth))


def main() -> None:
    parser = argparse.ArgumentParser(description="Keep calls up at one agent.")
    parser.add_argument("agent", help="host:port")
    parser.add_argument("calls", nargs="+", type=wanted_call, metavar="ID=DESTINATION:BIT/S")
    parser.add_argument("--lease", type=float, default=30, metavar="SECONDS", help="how long calls outlive us")
    arguments = parser.parse_args()
    if not arguments.lease > 0:
        parser.error("--lease must be above 0")
    logging.basicConfig(level=logging.INFO, format="%(asctime)s %(message)s")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with Client(arguments.agent) as client, suppress(KeyboardInterrupt):
            controller = Controller(client, arguments.calls, arguments.lease)
            try:
                controller.run()
            finally:
                controller.release_all()
    except InputError as error:
        parser.error(str(error))


if __name__ == "__main__":
    main()
