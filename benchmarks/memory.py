"""An agent's resident memory, beside a bare gRPC relay's."""

import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median
from urllib.request import ProxyHandler, build_opener

import grpc
import psutil
from google.protobuf.wrappers_pb2 import BytesValue

from agentd import api
from agentd.lab.ports import free_addresses
from agentd.lab.state import known_labs
from benchmarks import relay_peer

CALLS = 1_000
LINE = f"""
topology:
  links: [{{endpoints: [A, B]}}, {{endpoints: [B, C]}}, {{endpoints: [C, D]}}]
traffic:
  calls: {CALLS}
  flows: [{{from: A, to: D, rate: 200/s, holding: 100ms, bandwidth: 3Mbps}}]
"""


def resident(pids) -> float:
    return median(psutil.Process(pid).memory_info().rss for pid in pids) / 2**20


def agents() -> float:
    with tempfile.TemporaryDirectory() as folder:
        lab = Path(folder, "line.yaml")
        lab.write_text(LINE)
        started = api.lab_up(lab)["agents"]
        try:
            api.lab_load(lab)
            for agent in started:
                build_opener(ProxyHandler({})).open(agent["metrics"]).read()
            return resident(agent["pid"] for agent in started)
        finally:
            api.lab_down(lab)


def relays() -> float:
    ports = [str(address.port) for address in free_addresses(4, known_labs())]
    chain = [subprocess.Popen([sys.executable, "-P", relay_peer.__file__, *ports[at : at + 2]]) for at in range(4)]
    try:
        with grpc.insecure_channel(f"127.0.0.1:{ports[0]}", [("grpc.enable_http_proxy", 0)]) as channel:
            send = channel.stream_stream(relay_peer.METHOD, BytesValue.SerializeToString, BytesValue.FromString)
            messages = (BytesValue(value=bytes(198)) for _ in range(CALLS))
            assert sum(1 for _ in send(messages, wait_for_ready=True, timeout=60)) == CALLS
            return resident(relay.pid for relay in chain)
    finally:
        for relay in chain:
            relay.kill()
            relay.wait()


def main() -> None:
    agent, relay = agents(), relays()
    print(f"agent {agent:.1f} MiB, relay {relay:.1f} MiB, ratio {agent / relay:.2f}")
