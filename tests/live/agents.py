"""Real agents, started by hand as an operator would, with files that a test can change."""

import signal
import socket
import subprocess
import urllib.request
from contextlib import ExitStack, suppress

import psutil
import yaml
from prometheus_client.parser import text_string_to_metric_families

from agentd.api import AgentUnavailable
from agentd.lab.fleet import Member
from tests.support import AGENTD, eventually

PATIENT = {"dead": "2m", "setup_timeout": "2m"}
"""Timers that a busy machine cannot trip."""
SQUARE = [("A", "B", "10Mbps"), ("B", "D", "10Mbps"), ("A", "C", "8Mbps"), ("C", "D", "8Mbps")]
"""From A to D, the way by B is the wider, and so the first choice."""
PAIR = [("A", "B", "10Mbps")]

_direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))


class Agent:
    launcher = ()

    def __init__(self, folder, file, addresses=None):
        """`addresses` are where we reach its two ports, if not where it listens."""
        self.file = file
        self.address, self.metrics = addresses or (file["listen"], file.get("metrics"))
        self.path = folder / f"{file['node']}.yaml"
        self.log_path = self.path.with_suffix(".log")
        self.client = Member(self.address, timeout=60)
        self.process = None

    def write(self):
        self.path.write_text(yaml.safe_dump(self.file))

    def start(self, *flags, **options):
        self.write()
        with self.log_path.open("ab") as log:
            # Tied to our end of a pipe, so that not even a killed test run leaves it behind.
            command = [*self.launcher, *AGENTD, "run", self.path, "--exit-with-stdin", *flags]
            self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=log, stderr=log, **options)

    def stop(self, number=signal.SIGKILL):
        self.process.send_signal(number)
        status = self.process.wait(60)
        self.process.stdin.close()
        return status

    def freeze(self):
        self.process.send_signal(signal.SIGSTOP)
        eventually(lambda: psutil.Process(self.process.pid).status() == psutil.STATUS_STOPPED)

    @property
    def running(self):
        return self.process is not None and self.process.poll() is None

    def answers(self):
        assert self.running, self.log
        with suppress(AgentUnavailable):
            return self.client.status()
        return None

    def reload(self, text=None):
        """Returns why the agent refused its file, if it did."""
        before = self.client.status().reloads
        self.write() if text is None else self.path.write_text(text)
        self.process.send_signal(signal.SIGHUP)
        eventually(lambda: self.client.status().reloads > before)
        return self.client.status().reload_error

    def set_limits(self, **limits):
        self.file["limits"] = limits
        assert self.reload() is None

    def used(self, limit):
        return self.metric("limit_used", limit=limit)

    def refusals(self, limit):
        return self.metric("limit_refusals_total", limit=limit)

    @property
    def log(self):
        return self.log_path.read_text()

    def link(self, neighbor):
        """Its entry in the file."""
        return next(link for link in self.file["links"] if link["neighbor"] == neighbor)

    def neighbor(self, name):
        return next(far for far in self.client.neighbors() if far.neighbor == name)

    def paths(self):
        return {call.id: call.path for call in self.client.calls()}

    def reserved(self):
        return sum(link.reserved for link in self.client.links())

    def known_links(self):
        return {(edge.tail, edge.head) for advert in self.client.database() for edge in advert.links}

    def scrape(self):
        with _direct.open(f"http://{self.metrics}/metrics", timeout=60) as reply:
            return reply.read().decode()

    def metric(self, name, **labels):
        """The sum of the series with these labels, of which there must be one."""
        values = [
            sample.value
            for family in text_string_to_metric_families(self.scrape())
            for sample in family.samples
            if sample.name == f"agentd_{name}" and labels.items() <= sample.labels.items()
        ]
        assert values, f"no series {name} {labels}"
        return sum(values)


class Agents(dict):
    def __init__(self, folder):
        self.folder = folder
        self._claims = ExitStack()

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        with self._claims:
            for agent in self.values():
                agent.client.close()
                if agent.process is not None:
                    agent.stop()
        for agent in self.values():
            assert agent.process is None or "a bug in agentd" not in agent.log, agent.log
            assert agent.process is None or "Exception in callback" not in agent.log, agent.log

    def free_address(self):
        """Outside the range of labs. Holding the UDP port of the same number keeps other test runs off it."""
        for port in range(10_000, 12_000):
            claim = socket.socket(type=socket.SOCK_DGRAM)
            try:
                claim.bind(("127.0.0.1", port))
                with socket.socket() as probe:
                    probe.bind(("127.0.0.1", port))
            except OSError:
                claim.close()
            else:
                self._claims.enter_context(claim)
                return f"127.0.0.1:{port}"
        raise AssertionError("no port is free")

    def plan(self, links, **settings):
        """Makes the files, and starts nothing."""
        for node in sorted({end for link in links for end in link[:2]}):
            file = {"node": node, "listen": self.free_address(), "metrics": self.free_address(), "links": []}
            self[node] = Agent(self.folder, {**file, "timers": dict(PATIENT), **settings})
        for link in links:
            self.join(*link)
        return self

    def join(self, one, other, capacity):
        for near, far in ((one, other), (other, one)):
            self[near].file["links"].append({"neighbor": far, "address": self[far].address, "capacity": capacity})

    def start(self, *flags, **options):
        for agent in self.values():
            agent.start(*flags, **options)
        self.converge()
        return self

    def converge(self):
        """Of a flat network, with every agent running."""
        links = {(node, link["neighbor"]) for node, agent in self.items() for link in agent.file["links"]}
        for agent in self.values():
            eventually(agent.answers)
        eventually(lambda: all(agent.known_links() == links for agent in self.values()))

    def drain(self):
        eventually(lambda: not any(agent.reserved() or agent.paths() for agent in self.values() if agent.running))
