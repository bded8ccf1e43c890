"""A lab as processes on this machine: one agent for each node, on loopback."""

import signal
import subprocess
import sys
from collections.abc import Collection
from contextlib import nullcontext
from typing import BinaryIO

import psutil

from agentd.config.errors import AgentdError
from agentd.config.tls import CA_FILE
from agentd.lab import lifeline
from agentd.lab.agent_files import Addressing, AgentFiles, agent_files
from agentd.lab.certificates import issue_certificates, node_cert_path
from agentd.lab.ending import end_processes, last_line, send_signal, wait_for_exit
from agentd.lab.finding import known_labs
from agentd.lab.packets import refuse_kernel_nodes
from agentd.lab.ports import free_addresses
from agentd.lab.running import Launch, RunningLab, Taken
from agentd.lab.safe_names import file_stem
from agentd.lab.state import AgentState, LabState
from agentd.model.names import Name
from agentd.network.lab import Lab


class ProcessLab(RunningLab):
    runtime = "process"
    fails_silently = False

    def __init__(self, state: LabState) -> None:
        super().__init__(state)
        self._children: dict[Name, subprocess.Popen[bytes]] = {}
        self._lifeline: BinaryIO | None = None

    def pids(self) -> dict[Name, int]:
        return {node: process.pid for node in self.state.agents if (process := self._process(node))}

    def files_for(self, lab: Lab) -> AgentFiles:
        agents, folder = self.state.agents, self.state.tls_folder
        addressing = Addressing(
            lambda node: agents[node].address, lambda node: agents[node].metrics, lambda _, node: agents[node].address
        )
        files = agent_files(lab, addressing)
        for node, file in files.items():
            if folder:
                cert = node_cert_path(folder, node)
                file["tls"] = {"ca": str(folder / CA_FILE), "cert": str(cert), "key": str(cert.with_suffix(".key"))}
        return files

    @classmethod
    def _prepare(cls, launch: Launch) -> dict[str, str]:
        refuse_kernel_nodes(launch.lab, "add --runtime docker")
        return {}

    def _claim(self, launch: Launch) -> None:
        nodes = launch.lab.topology.nodes
        addresses = map(str, free_addresses(2 * len(nodes), known_labs()))
        self.state.agents = {
            node: AgentState(next(addresses), next(addresses), f"{file_stem(node)}.yaml") for node in nodes
        }

    def _launch(self, launch: Launch) -> None:
        with self.changing():
            if self.state.tls_folder:
                issue_certificates(self.state.tls_folder, self.state.agents)
            self._lifeline = None if launch.lasting else lifeline.hold(self.state.lifeline_path)
            for node in self.state.agents:
                self._revive(node)

    def _check_started(self, running: Collection[Name]) -> None:
        for node, child in self._children.items():
            if child.poll() is not None:
                last_words = last_line(self.state.log_path(node))
                kind = Taken if "already in use" in last_words else AgentdError
                raise kind(f"the agent {node} exited with status {child.returncode}: {last_words}")

    def _hang_up(self, nodes: Collection[Name]) -> None:
        send_signal(filter(None, map(self._process, nodes)), signal.SIGHUP)

    def _kill(self, node: Name, silent: bool) -> None:
        if process := self._process(node):
            send_signal([process], signal.SIGKILL)
            wait_for_exit([process])
        if child := self._children.pop(node, None):
            child.wait()

    def _revive(self, node: Name) -> None:
        """Called with signals held. The agent inherits that, so an early SIGHUP waits for its handler."""
        self._write_file(node)
        command = [sys.executable, "-P", "-m", "agentd", "run", str(self.state.config_path(node))]
        tied = self.state.owner is not None
        try:
            with (
                self.state.log_path(node).open("ab") as log,
                lifeline.follow(self.state.lifeline_path) if tied else nullcontext() as stdin,
            ):
                child = subprocess.Popen(
                    [*command, "--exit-with-stdin"] if tied else command,
                    stdin=stdin or subprocess.DEVNULL,
                    stdout=log,
                    stderr=log,
                    start_new_session=True,
                )
        except OSError as error:
            raise AgentdError(f"cannot start {node} ({error.strerror}); try a smaller lab") from None
        self._children[node] = child
        self.state.agents[node].pid = child.pid
        self.state.save()  # at once, so that `lab down` finds it even if we are killed

    def _end(self, current: bool) -> None:
        end_processes(list(filter(None, map(self._process, self.state.agents if current else self._children))))
        for child in self._children.values():
            child.poll()
        if self._lifeline is not None:
            self._lifeline.close()

    def _process(self, node: Name) -> psutil.Process | None:
        child = self._children.get(node)
        if child is not None and child.pid == self.state.agents[node].pid:
            # A child is known by its handle, since for a moment after its start it has no command line.
            return psutil.Process(child.pid) if child.poll() is None else None
        return self.state.process(node)
