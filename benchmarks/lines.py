"""Four agents in a line, and four bare relays in a line, for the benchmarks that compare them."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import yaml

from agentd import api
from agentd.lab.finding import known_labs
from agentd.lab.ports import free_addresses
from benchmarks import relay_peer

NO_PROXY = [("grpc.enable_http_proxy", 0)]
LINE = [{"endpoints": [*ends]} for ends in ("AB", "BC", "CD")]
RELAYED = bytes(198)
"""About the size of a SETUP."""


class Relays(NamedTuple):
    address: str
    """Of the first."""
    pids: list[int]


@contextmanager
def lab_file(**sections: object) -> Iterator[Path]:
    """A lab that is started from it is taken down afterwards."""
    with tempfile.TemporaryDirectory() as folder:
        lab = Path(folder, "benchmark.yaml")
        lab.write_text(yaml.safe_dump(sections))
        try:
            yield lab
        finally:
            api.lab_down(lab)


@contextmanager
def relays() -> Iterator[Relays]:
    ports = [str(address.port) for address in free_addresses(4, known_labs())]
    commands = [[sys.executable, "-P", relay_peer.__file__, *ports[at : at + 2]] for at in range(4)]
    # A session each, as a lab's agents have, since Linux shares the processors out by session.
    chain = [subprocess.Popen(command, start_new_session=True) for command in commands]
    try:
        yield Relays(f"127.0.0.1:{ports[0]}", [relay.pid for relay in chain])
    finally:
        for relay in chain:
            relay.kill()
            relay.wait()
