"""An agent's resident memory, beside a bare gRPC relay's."""

from statistics import median
from urllib.request import ProxyHandler, build_opener

import grpc
import psutil
from google.protobuf.wrappers_pb2 import BytesValue

from agentd import api
from benchmarks import lines, relay_peer
from benchmarks.table import Row, print_table

CALLS = 1_000
FLOW = {"from": "A", "to": "D", "rate": "200/s", "holding": "100ms", "bandwidth": "3Mbps"}
MOST = 1.5


def resident(pids) -> float:
    return median(psutil.Process(pid).memory_info().rss for pid in pids) / 2**20


def agents() -> float:
    with lines.lab_file(topology={"links": lines.LINE}, traffic={"calls": CALLS, "flows": [FLOW]}) as lab:
        started = api.lab_up(lab)["agents"]
        api.lab_load(lab)
        for agent in started:
            build_opener(ProxyHandler({})).open(agent["metrics"]).read()
        return resident(agent["pid"] for agent in started)


def relays() -> float:
    with lines.relays() as chain, grpc.insecure_channel(chain.address, lines.NO_PROXY) as channel:
        send = channel.stream_stream(relay_peer.METHOD, BytesValue.SerializeToString, BytesValue.FromString)
        messages = (BytesValue(value=lines.RELAYED) for _ in range(CALLS))
        assert sum(1 for _ in send(messages, wait_for_ready=True, timeout=60)) == CALLS
        return resident(chain.pids)


def rows() -> list[Row]:
    agent, relay = agents(), relays()
    ours, peer, ratio = f"{agent:.1f} MiB", f"{relay:.1f} MiB, a bare gRPC relay", agent / relay
    return [Row("an agent's resident memory", ours, peer, ratio, f"at most {MOST}", ratio <= MOST)]


def main() -> None:
    print_table(rows())


if __name__ == "__main__":
    main()
