"""FRR's OSPF, with its timers tuned for speed, on a network of namespaces. It needs root and Debian's `frr`."""

import os
import shutil
import socket
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

PROGRAMS = Path("/usr/lib/frr")
INTERFACE = """
interface {name}
 ip ospf area 0
 ip ospf network point-to-point
 ip ospf hello-interval 1
 ip ospf dead-interval 4
 ip ospf retransmit-interval 2
"""
ROUTER = """
interface lo
 ip ospf area 0
router ospf
 ospf router-id {address}
 maximum-paths 1
 timers throttle spf 0 50 500
 timers throttle lsa all 0
 timers lsa min-arrival 0
"""
PATIENCE = 60

Ends = tuple[str, str]
Hops = list[str] | None


def obstacle() -> str | None:
    if not (PROGRAMS / "ospfd").exists() or not shutil.which("ip"):
        return "FRR or iproute2 is not installed"
    if os.geteuid() != 0:
        return "network namespaces need root"
    if subprocess.run(["unshare", "--net", "true"], capture_output=True).returncode:
        return "network namespaces are not allowed here"
    return None


def _as_in_proc(address: str) -> str:
    return socket.inet_aton(address)[::-1].hex().upper()


def _wait_until(condition: Callable[[], object], poll: float) -> None:
    give_up = time.monotonic() + PATIENCE
    while not condition():
        if time.monotonic() > give_up:
            raise TimeoutError("OSPF has not converged")
        time.sleep(poll)


class Ospf:
    def __init__(self, links: Sequence[Ends], folder: Path, closing: ExitStack) -> None:
        self._links, self._closing = list(links), closing
        nodes = sorted({node for ends in links for node in ends})
        self._loopbacks = {node: f"10.255.0.{number}" for number, node in enumerate(nodes, 1)}
        self._owners: dict[str, str] = {}
        # Each node's `ip` holds its namespace, which so ends with it, and takes commands with no program to start.
        self._shells = {node: self._start("unshare", "--net", "ip", "-batch", "-") for node in nodes}
        own = Path("/proc/self/ns/net").readlink()
        _wait_until(lambda: all(self._net(node).readlink() != own for node in nodes), 0.01)
        for number, (one, other) in enumerate(links):
            pair = f"link add e{number} type veth peer name e{number} netns {self._shells[other].pid}"
            subprocess.run([*self._inside(one), "ip", *pair.split()], check=True)
            for host, node in enumerate((one, other), 1):
                self._owners[_as_in_proc(f"10.0.{number}.{host}")] = node
                self._tell(node, f"address add 10.0.{number}.{host}/30 dev e{number}\nlink set e{number} up")
        for node, address in self._loopbacks.items():
            self._tell(node, f"address add {address}/32 dev lo\nlink set lo up")
            self._run_daemons(node, folder / node)

    def converge(self) -> None:
        _wait_until(lambda: all(self.path(one, other) for one in self._shells for other in self._shells), 0.2)

    def path(self, source: str, destination: str) -> Hops:
        """By the kernels' next hops. None if they lead nowhere, or in a circle."""
        path, wanted = [source], _as_in_proc(self._loopbacks[destination])
        while path[-1] != destination:
            routes = map(str.split, Path(f"/proc/{self._shells[path[-1]].pid}/net/route").read_text().splitlines())
            hop = next((self._owners.get(route[2]) for route in routes if route[1] == wanted), None)
            if hop is None or hop in path:
                return None
            path.append(hop)
        return path

    def set_link(self, ends: Ends, state: str) -> None:
        """At both ends, so that neither waits for the kernel to report a lost carrier."""
        for node in ends:
            self._tell(node, f"link set e{self._links.index(ends)} {state}")

    def wait_for_path(self, source: str, destination: str, good: Callable[[Hops], object], poll: float) -> None:
        _wait_until(lambda: good(self.path(source, destination)), poll)

    def _run_daemons(self, node: str, folder: Path) -> None:
        folder.mkdir()
        shutil.chown(folder, "frr", "frr")
        names = [f"e{number}" for number, ends in enumerate(self._links) if node in ends]
        interfaces = "".join(INTERFACE.format(name=name) for name in names)
        for daemon, config in (("zebra", ""), ("ospfd", interfaces + ROUTER.format(address=self._loopbacks[node]))):
            (folder / f"{daemon}.conf").write_text(config)
            files = ["-f", folder / f"{daemon}.conf", "-i", folder / f"{daemon}.pid", "-z", folder / "zserv"]
            self._start(*self._inside(node), PROGRAMS / daemon, *files, "--vty_socket", folder, "-P", "0")
            _wait_until((folder / f"{daemon}.vty").exists, 0.01)

    def _net(self, node: str) -> Path:
        return Path(f"/proc/{self._shells[node].pid}/ns/net")

    def _inside(self, node: str) -> list[str]:
        return ["nsenter", f"--net={self._net(node)}"]

    def _tell(self, node: str, commands: str) -> None:
        self._shells[node].stdin.write(f"{commands}\n".encode())

    def _start(self, *command: str | Path) -> subprocess.Popen[bytes]:
        """In a session of its own, as a lab's agent is, since Linux shares the processors out by session."""
        options = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, "start_new_session": True}
        process = self._closing.enter_context(subprocess.Popen(command, stdin=subprocess.PIPE, bufsize=0, **options))
        self._closing.callback(process.terminate)
        return process


@contextmanager
def ospf(links: Sequence[Ends]) -> Iterator[Ospf]:
    with tempfile.TemporaryDirectory() as folder, ExitStack() as closing:
        Path(folder).chmod(0o755)
        network = Ospf(links, Path(folder), closing)
        network.converge()
        yield network
