"""Waits for a lab's Prometheus or Grafana, so that an address is printed only once it answers."""

import http.client
import time
from contextlib import closing, suppress

from agentd.config.errors import AgentdError, warn
from agentd.lab.deploy.layout import HEALTH_PATHS
from agentd.lab.docker import inspect, last_words

STARTING_TIME = 120.0
POLL = 0.5


def await_monitor(monitor: str, container: str, address: str) -> None:
    give_up = time.monotonic() + STARTING_TIME
    while not _answers(address, HEALTH_PATHS[monitor]):
        if not any(found["State"]["Running"] for found in inspect("container", [container])):
            raise AgentdError(f"it exited ({last_words(container)})")
        if time.monotonic() > give_up:
            warn(f"{monitor.title()} does not answer yet; see `docker logs {container}`")
            return
        time.sleep(POLL)


def _answers(address: str, path: str) -> bool:
    with suppress(OSError, http.client.HTTPException), closing(http.client.HTTPConnection(address, timeout=5)) as link:
        link.request("GET", path)
        return link.getresponse().status == http.client.OK
    return False
