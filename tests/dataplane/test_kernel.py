"""The `linux` data plane on real interfaces, with real packets. iproute2 and iperf3 are the judges."""

import json
import os
import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest
import yaml

from tests.dataplane.namespaces import Network, can_make_namespaces, received, sending
from tests.live.labs import one_line
from tests.support import AGENTD, MBPS, eventually, require_program

pytestmark = pytest.mark.long

SQUARE = [("A", "B", "6Mbps"), ("B", "D", "6Mbps"), ("A", "C", "5Mbps"), ("C", "D", "5Mbps")]
D = "10.255.0.4"
OTHERS = """
ip link add spare type veth peer name spare2; ip link set spare up; ip address add 10.9.9.9/32 dev lo
tc qdisc add dev spare root handle 1: htb; tc class add dev spare parent 1: classid 1:10 htb rate 1mbit
ip rule add priority 1000 to 10.9.0.1 dport 5001 table 77; ip rule add priority 1001 table 78 protocol 167
ip route add 10.9.0.0/24 dev spare table 77; ip route add blackhole 10.8.0.0/24 proto 167
"""
"""Somebody else's state, some of it as like the agent's own as can be."""


@pytest.fixture(autouse=True)
def programs():
    for program, package in (("unshare", "util-linux"), ("tc", "iproute2"), ("iperf3", "iperf3")):
        require_program(program, f"Debian's {package}")
    if not can_make_namespaces():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("network namespaces need root")


@pytest.fixture
def square(tmp_path):
    with Network(tmp_path, SQUARE) as network:
        for space in network.spaces.values():
            space.run(OTHERS)
        yield network


def by_tcp(network):
    report = json.loads(network.spaces["A"].run(f"iperf3 --json --client {D} --port 5001 --time 2 --omit 1"))
    return report["end"]["sum_received"]["bits_per_second"]


def assert_delivers(measure, *rates):
    """A machine that stalls spoils one measurement, where a wrong rate spoils all."""
    wanted, seen = [pytest.approx(rate, rel=0.1) for rate in rates], []
    while len(seen) < 4 and wanted not in seen:
        seen.append(measure())
    assert wanted in seen


def grown(network, before):
    """The directions that have sent more than acknowledgements and hellos."""
    return {link for link, sent in network.sent().items() if sent - before[link] > 500_000}


def test_calls_take_their_own_paths_and_get_their_rates(square):
    spaces, (a, b, c, _) = square.spaces, square.start().values()
    spaces["D"].start("iperf3", "--server", "--port", "5001")
    eventually(lambda: ":5001" in spaces["D"].run("ss -ltn"))
    assert a.client.setup("D", 4 * MBPS, match="tcp:5001").path == ["A", "B", "D"]
    assert a.client.setup("D", 3 * MBPS, match="udp:5002").path == ["A", "C", "D"]

    before = square.sent()
    assert_delivers(lambda: [by_tcp(square)], 4 * MBPS)
    assert grown(square, before) == {("A", "B"), ("B", "D")}

    def both():
        with ThreadPoolExecutor() as pool:
            tcp = pool.submit(by_tcp, square)
            udp = received(spaces["D"], 5002, 3)
            return [tcp.result(), udp]

    before = square.sent()
    with sending([(spaces["A"], (D, 5002))], 6 * MBPS):
        assert_delivers(lambda: [received(spaces["D"], 5002, 1.5)], 3 * MBPS)
        assert grown(square, before) == {("A", "C"), ("C", "D")}
        # Twice what each link holds, in each direction, and entering at the transit nodes too.
        floods = [(spaces[node], (link["next_hop"], 9)) for node in square for link in square[node].file["links"]]
        with sending(floods, 12 * MBPS):
            assert_delivers(both, 4 * MBPS, 3 * MBPS)
            assert a.client.setup("D", MBPS, match="udp:5003").established
            agents_own = spaces["B"].run("tc -s class show dev to-D classid 7aa7:2")
            assert "(dropped 0," in agents_own and "Sent 0 bytes" not in agents_own

    def counted(agent, name, neighbor, traffic):
        return agent.metric(f"link_{name}_total", neighbor=neighbor, traffic=traffic)

    # Only the source has to drop a call's excess, and the flood had what the calls left.
    eventually(lambda: counted(c, "sent_bytes", "D", "calls") == pytest.approx(lane_bytes(spaces["C"]), rel=0.01))
    # Each agent reads its counters once a second, at a moment of its own.
    whole = pytest.approx(spaces["B"].sent("to-D"), rel=0.1)
    eventually(lambda: counted(b, "sent_bytes", "D", "calls") + counted(b, "sent_bytes", "D", "other") == whole)
    assert counted(a, "dropped_packets", "C", "calls") > 500 > counted(c, "dropped_packets", "D", "calls")
    assert counted(b, "dropped_packets", "D", "other") > 500
    eventually(lambda: counted(b, "sent_bytes", "D", "other") > 300_000)


def lane_bytes(space):
    return int(space.run("tc -s class show dev to-D classid 7aa7:10").partition("Sent ")[2].split()[0])


def test_fault_22_the_kernel_follows_a_kill_a_cut_and_a_failed_install(square):
    spaces, pristine = square.spaces, square.states()
    a, b, c, d = square.start().values()
    idle = square.states()
    assert all(set(pristine[node]) - set(idle[node]) <= noqueue(pristine[node]) for node in square)

    def flows_by(node):
        before = square.sent()
        eventually(lambda: received(spaces["D"], 5002, 0.3) > 2 * MBPS)
        eventually(lambda: grown(square, before) == {("A", node), (node, "D")})

    assert a.client.setup("D", 4 * MBPS, match="udp:5002", call_id="stream").path == ["A", "B", "D"]
    with sending([(spaces["A"], (D, 5002))], 4 * MBPS):
        flows_by("B")

        # What somebody takes away is put back.
        busy = spaces["B"].state()
        spaces["B"].run("ip rule del priority 1000 protocol 167; tc qdisc del dev to-D root")
        spaces["B"].run("ip link set to-A down; ip link set to-A up")
        eventually(lambda: spaces["B"].state() == busy)

        # The dead agent's state stays in the kernel, until its next life sweeps it away.
        b.stop()
        eventually(lambda: a.paths()["stream"] == ["A", "C", "D"])
        assert spaces["B"].state() == busy != idle["B"]
        b.start()
        eventually(b.answers)
        assert spaces["B"].state() == idle["B"]
        square.converge()
        flows_by("C")

        # No agent is told of this cut.
        c.file["timers"]["dead"] = "4s"
        assert c.reload() is None
        spaces["D"].run("ip link set to-C down")
        eventually(lambda: a.paths()["stream"] == ["A", "B", "D"])
        flows_by("B")
        assert d.client.status().dataplane_warnings == ["to-C is down; run `ip link set to-C up`"]
        c.file["timers"]["dead"] = "2m"
        assert c.reload() is None
        spaces["D"].run("ip link set to-C up")
        square.converge()
        a.client.release("stream")
        eventually(lambda: square.states() == idle)
        assert received(spaces["D"], 5002, 0.3) == 0

    def by_b():
        """A call that fits no other way, once A has heard that the last one has gone."""
        call = partial(a.client.setup, "D", 6 * MBPS, match="tcp:80")
        return eventually(lambda: (outcome := call()).cause not in ("no_route", "bandwidth") and outcome)

    # A call cannot outlast its link's interface.
    assert by_b().established
    wiring = {key: b.link("D").pop(key) for key in ("interface", "next_hop")}
    assert b.reload() is None
    eventually(lambda: not any(agent.client.calls() for agent in square.values()))
    assert a.client.failures()[-1].cause == "dataplane"
    eventually(lambda: not any("port 80" in line for state in square.states().values() for line in state))
    eventually(lambda: not any("7aa7:10" in line for state in square.states().values() for line in state))
    assert "htb" not in spaces["B"].run("tc qdisc show dev to-D")

    # B has installed the way back by the time that it finds it has no way on.
    unwired = square.states()
    failed = by_b()
    assert (failed.cause, failed.detail.partition(";")[0]) == ("dataplane", "B: the link to D carries no packets")
    eventually(lambda: square.states() == unwired)
    b.link("D").update(wiring, capacity="7Mbps")
    assert b.reload() is None
    assert by_b().established
    assert "root rate 7Mbit" in spaces["B"].run("tc class show dev to-D")

    assert [agent.stop(signal.SIGTERM) for agent in (d, c, b, a)] == [0] * 4
    assert square.states() == pristine


def test_two_nodes_with_one_address_cannot_share_a_match(tmp_path):
    with Network(tmp_path, [("A", "C", "5Mbps"), ("B", "C", "5Mbps"), ("C", "D", "5Mbps")]) as network:
        network["B"].file["ip"] = network["A"].file["ip"]
        a, b, *_ = network.start().values()
        assert a.client.setup("D", MBPS, match="tcp:80").established
        before = network.states()
        twin = b.client.setup("D", MBPS, match="tcp:80")
        assert twin.cause == "dataplane" and "a call from A to D has the same addresses" in twin.detail
        assert b.client.setup("D", MBPS, match="tcp:81", holding=0.001).established  # after the removal, on each node
        eventually(lambda: network.states() == before)


def noqueue(state):
    """An interface's default qdisc is all that the agent replaces."""
    return {line for line in state if line.startswith("qdisc noqueue 0: dev to-")}


def test_what_is_missing_is_reported_at_the_start_and_nothing_is_left(square):
    agent, space = square["B"], square.spaces["B"]

    def refusal(*launcher, **changes):
        before, path = space.state(), agent.path.with_name("other.yaml")
        path.write_text(yaml.safe_dump(agent.file | changes))
        command = [*space.enter, *launcher, *AGENTD, "run", path]
        said = one_line(subprocess.run(command, capture_output=True, text=True, timeout=60), 1)
        assert space.state() == before
        return said

    assert "lacks the privilege NET_ADMIN; run it as root" in refusal("setpriv", "--bounding-set=-net_admin")
    to_a, to_d = agent.file["links"]
    space.set("conf/to-D/rp_filter", 2)
    links = [
        to_a | {"next_hop": "10.7.7.7"},
        to_d,
        to_a | {"id": "2", "interface": "eth9"},
        to_a | {"id": "3", "interface": "spare"},
        to_a | {"id": "4", "interface": "spare2", "tunnel": {"id": 1, "local": "10.1.0.2", "remote": "10.1.0.1"}},
        to_a | {"id": "5", "interface": "eth5", "next_hop": "10.1.0.2"},
        to_a | {"id": "6", "interface": "lo", "delay": "5m", "emulate_delay": True},
    ]
    said = refusal(links=links)
    for cure in (
        "10.7.7.7 is no neighbour on to-A; check `next_hop`",
        "run `sysctl -w net.ipv4.conf.to-D.rp_filter=0`",
        "there is no interface eth9",
        "spare has a qdisc of somebody else's (htb)",
        "there is an interface spare2 already",
        "10.1.0.2 is this host's own address",
        "a delay above 4 minutes cannot be emulated",
    ):
        assert cure in said
    space.set("conf/to-D/rp_filter", 0)
    agent.start()
    eventually(agent.answers)
    assert "another agent has this network namespace's" in refusal(listen="127.0.0.1:7001", metrics=None)
