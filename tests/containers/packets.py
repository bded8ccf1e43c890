"""The data plane in a lab of containers. It is part of the one story, whose image it uses."""

import json
import urllib.parse

import pytest

from agentd import api
from agentd.lab.docker import inspect
from tests.live.labs import write_lab
from tests.monitoring.grafana import AGENT, filled, labels_used, panel
from tests.monitoring.test_queries import PACKETS
from tests.support import MBPS, eventually, run_agentd


def packets_follow_their_calls(folder, images, ask_prometheus):
    sections = {"images": images, "plugins": {"dataplane": "linux"}, "name": "packets"}
    file = write_lab(folder / "packets.yaml", ["A B", "B C", "A C"], **sections)
    done = run_agentd("lab", "up", file, "--runtime", "docker", "--timeout", "5m", timeout=600)
    try:
        assert done.returncode == 0, done.stderr
        _story(file, done.stdout, ask_prometheus)
    finally:
        api.lab_down(file)


def _story(file, said, ask_prometheus):
    def run(node, command):
        done = api.lab_exec(file, node, ["sh", "-ec", command])
        assert done["status"] == 0, done
        return done["stdout"]

    def interfaces_used(call, port, options=""):
        """By one call's packets, once they have arrived at its rate."""
        counters = "ip -json -stats link"
        for _ in range(4):  # a machine that stalls spoils one measurement
            client = f"iperf3 --json --client {ips['C']} --port {port} --time 2 --omit 1 {options}"
            before, report, after = _documents(run("A", f"{counters}; {client}; {counters}"))
            if report["end"]["sum_received"]["bits_per_second"] == pytest.approx(call * MBPS, rel=0.1):
                sent = [{link["ifname"]: link["stats64"]["tx"]["bytes"] for link in links} for links in (before, after)]
                return [name for name in ("to-B", "to-C") if sent[1][name] - sent[0][name] > 100_000]
        raise AssertionError(report["end"])

    status = api.lab_status(file)
    ips = {agent["node"]: agent["ip"] for agent in status["agents"]}
    assert len(set(ips.values())) == 3 and all(ip in said for ip in ips.values())
    (container,) = inspect("container", [status["agents"][0]["container"]])
    assert not container["HostConfig"]["Privileged"]
    assert run("A", "grep CapBnd /proc/1/status").split()[1] == f"{1 << 12:016x}"
    assert ("delay is not emulated" in said) == ("netem" not in run("A", "tc qdisc"))
    run("C", "iperf3 --server --daemon --port 5001; iperf3 --server --daemon --port 5002")
    idle = run("B", "ip rule; tc class show dev to-C")

    assert api.call_setup("A", "C", "7Mbps", match="tcp:5001", call_id="bulk", lab=file)["path"] == ["A", "C"]
    assert api.call_setup("A", "C", "4Mbps", match="udp:5002", call_id="video", lab=file)["path"] == ["A", "B", "C"]
    assert interfaces_used(7, 5001) == ["to-C"]
    assert interfaces_used(4, 5002, "--udp --bitrate 6M --length 1472") == ["to-B"]

    for title in PACKETS:
        for target in (shown := panel(AGENT, title))["targets"]:
            query = urllib.parse.quote(filled(target["expr"], {"lab": "packets", "node": "A", "window": "1m"}))
            rows = eventually(lambda query=query: ask_prometheus(status["prometheus"], query))
            assert {row["metric"]["name"] for row in rows} == {"B", "C"}
            assert all(labels_used(shown, target) <= row["metric"].keys() for row in rows)
    carried = filled(
        panel(AGENT, "Carried and reserved")["targets"][0]["expr"], {"lab": "packets", "node": "A", "window": "1m"}
    )
    eventually(lambda: ask_prometheus(status["prometheus"], urllib.parse.quote(f"count({carried} > 50000) == 2")))

    api.call_release("A", "video", lab=file)
    eventually(lambda: run("B", "ip rule; tc class show dev to-C") == idle)
    api.lab_link(file, "A", "C", "down")
    eventually(lambda: [call["path"] for call in api.show("calls", "A", lab=file)] == [["A", "B", "C"]])
    assert interfaces_used(7, 5001) == ["to-B"]
    assert "ttl=63" in run("A", f"ping -c 1 -w 30 {ips['C']}")


def _documents(text):
    decoder, documents = json.JSONDecoder(), []
    while text := text.strip():
        document, end = decoder.raw_decode(text)
        documents.append(document)
        text = text[end:]
    return documents
