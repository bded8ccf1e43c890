"""Agents in network namespaces of their own, joined by veth pairs. Nothing here touches the machine's own network."""

import ctypes
import os
import re
import select
import socket
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from tests.live.agents import PATIENT, Agent, Agents
from tests.support import eventually

PAYLOAD = 1400
_NEW_NETWORK = 0x40000000


class Namespace:
    """It lasts while its holder reads our pipe, so not even a killed test run leaves it behind."""

    def __init__(self, closing):
        self._closing = closing
        self._holder = closing.enter_context(subprocess.Popen(["unshare", "--net", "cat"], stdin=subprocess.PIPE))
        self.pid, self.path = self._holder.pid, Path(f"/proc/{self._holder.pid}/ns/net")
        eventually(lambda: self.path.readlink() != Path("/proc/self/ns/net").readlink())
        self.enter = ["nsenter", f"--net={self.path}"]
        self.run("ip link set lo up")
        self.set("ip_forward", 1)
        self.set("conf/all/rp_filter", 0)
        self.set("conf/default/rp_filter", 0)

    def run(self, script):
        done = subprocess.run([*self.enter, "sh", "-ec", script], capture_output=True, text=True, timeout=60)
        assert done.returncode == 0, (script, done.stdout, done.stderr)
        return done.stdout

    def set(self, name, value):
        self.run(f"echo {value} > /proc/sys/net/ipv4/{name}")

    def start(self, *command):
        process = self._closing.enter_context(subprocess.Popen([*self.enter, *command], stdout=subprocess.DEVNULL))
        self._closing.callback(process.kill)

    def socket(self, kind=socket.SOCK_DGRAM):
        def make():  # on a thread that then ends, so that nothing else is left inside
            with self.path.open() as handle:
                assert ctypes.CDLL(None).setns(handle.fileno(), _NEW_NETWORK) == 0
            return socket.socket(type=kind)

        with ThreadPoolExecutor(1) as pool:
            return pool.submit(make).result()

    def door(self, port):
        """An address on our loopback that leads to a port on its own."""
        listener = self._closing.enter_context(socket.create_server(("127.0.0.1", 0)))
        self._closing.callback(listener.shutdown, socket.SHUT_RDWR)

        def relay(near):
            with suppress(OSError), near, self.socket(socket.SOCK_STREAM) as far:
                far.connect(("127.0.0.1", port))
                while data := (source := select.select([near, far], [], [])[0][0]).recv(2**16):
                    (far if source is near else near).sendall(data)

        def accept():
            with suppress(OSError):
                while True:
                    threading.Thread(target=relay, args=listener.accept()[:1], daemon=True).start()

        threading.Thread(target=accept, daemon=True).start()
        return f"127.0.0.1:{listener.getsockname()[1]}"

    def state(self):
        """As iproute2 shows it, less the numbers that the kernel hands out in turn."""
        names = re.findall(r"^ *(\S+):", Path(f"/proc/{self.pid}/net/dev").read_text(), re.MULTILINE)
        queues = "".join(f"class show dev {name}\nfilter show dev {name}\n" for name in names)
        routing = "printf 'rule\nroute show table all\naddress\n' | ip -4 -o -batch -"
        shown = "\n".join([*names, self.run(f"{routing}; printf 'qdisc\n{queues}' | tc -batch -")])
        return sorted(re.sub(r"\b[89a-f][0-9a-f]{3}:|direct_packets_stat \d+| linkdown", "", shown).splitlines())

    def sent(self, interface):
        counters = Path(f"/proc/{self.pid}/net/dev").read_text().partition(f"{interface}:")[2]
        return int(counters.split()[8])


class Network(Agents):
    """A's interface towards B is to-B. Node n has the `ip` 10.255.0.n, and no ordinary route leads there."""

    def __init__(self, folder, links):
        super().__init__(folder)
        self.spaces = {}
        for number, node in enumerate(sorted({end for link in links for end in link[:2]}), 1):
            space = self.spaces[node] = Namespace(self._claims)
            file = {"node": node, "listen": "0.0.0.0:7000", "metrics": "127.0.0.1:9000", "insecure": True, "links": []}
            file |= {"ip": f"10.255.0.{number}", "plugins": {"dataplane": "linux"}, "timers": dict(PATIENT)}
            self[node] = Agent(folder, file, (space.door(7000), space.door(9000)))
            self[node].launcher = space.enter
        for number, (one, other, capacity) in enumerate(links):
            self.spaces[one].run(f"ip link add to-{other} type veth peer name to-{one} netns {self.spaces[other].pid}")
            ends = {one: f"10.1.{number}.1", other: f"10.1.{number}.2"}
            for near, far in ((one, other), (other, one)):
                self.spaces[near].run(f"ip address add {ends[near]}/30 dev to-{far}; ip link set to-{far} up")
                link = {"neighbor": far, "address": f"{ends[far]}:7000", "capacity": capacity}
                self[near].file["links"].append(link | {"interface": f"to-{far}", "next_hop": ends[far]})

    def states(self):
        return {node: space.state() for node, space in self.spaces.items()}

    def sent(self):
        return {
            (node, link["neighbor"]): self.spaces[node].sent(f"to-{link['neighbor']}")
            for node, agent in self.items()
            for link in agent.file["links"]
        }


@contextmanager
def sending(streams, rate):
    """UDP at `rate` bit/s from each (namespace, address), whatever becomes of it."""
    stop = threading.Event()

    def send(senders):
        start, count = time.monotonic(), 0
        while not stop.wait(0.005):
            due = int((time.monotonic() - start) * rate / 8 / PAYLOAD)
            for _ in range(min(due - count, 50)):
                for sender, address in senders:
                    with suppress(OSError):
                        sender.sendto(bytes(PAYLOAD), socket.MSG_DONTWAIT, address)
            count = due

    with ExitStack() as stack, ThreadPoolExecutor(1) as pool:
        sent = pool.submit(send, [(stack.enter_context(space.socket()), address) for space, address in streams])
        try:
            yield
        finally:
            stop.set()
            sent.result()


def received(space, port, seconds):
    """The bit/s of UDP payload that reach a port."""
    with space.socket() as receiver:
        receiver.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2**22)
        receiver.bind(("0.0.0.0", port))
        receiver.setblocking(False)
        start, size = time.monotonic(), 0
        while True:
            took = time.monotonic() - start
            with suppress(BlockingIOError):
                while True:
                    size += len(receiver.recv(2**16))
            if took >= seconds:
                return 8 * size / took
            select.select([receiver], [], [], 0.01)


def can_make_namespaces():
    return os.geteuid() == 0 and subprocess.run(["unshare", "--net", "true"], capture_output=True).returncode == 0
