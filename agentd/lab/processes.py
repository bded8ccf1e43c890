"""A lab as processes on this machine: one agent for each node, on loopback."""

import os
import secrets
import signal
import subprocess
import sys
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext, suppress
from typing import BinaryIO

import psutil

from agentd.config.errors import AgentdError
from agentd.config.plugins import Selection
from agentd.config.writing import replacing, to_yaml
from agentd.lab import convergence, lifeline
from agentd.lab.agent_files import agent_files, fingerprint
from agentd.lab.fleet import Fleet
from agentd.lab.ports import free_addresses
from agentd.lab.signals import uninterrupted
from agentd.lab.state import AgentState, LabState, known_labs, lasting_key, locked, read_state
from agentd.model.names import Name
from agentd.model.qos import ZERO
from agentd.network.lab import Lab
from agentd.network.topology import LabLink, Topology
from agentd.router.config import LinkConfig

MEMORY_PER_AGENT = 45 * 2**20
POLL = 0.05
STOPPING_TIME = 10.0
MOST_LISTED = 6


class PortTaken(AgentdError):
    """By someone else, between our finding it free and the agent's start."""


class ProcessLab:
    def __init__(self, state: LabState) -> None:
        self.state = state
        self._children: dict[Name, subprocess.Popen[bytes]] = {}
        self._lifeline: BinaryIO | None = None

    @classmethod
    def start(
        cls, lab: Lab, source: str, settings: Sequence[str], lasting: bool, timeout: float | None
    ) -> "ProcessLab":
        """Returns a converged lab, or leaves nothing behind."""
        for last_try in (False, False, True):
            running = None
            try:
                # Under one lock, or a second `lab up` would take a lab with no agents yet for a dead one.
                with locked(), uninterrupted():
                    running = cls(_claim(lab, source, settings, lasting))
                    running._lifeline = None if lasting else lifeline.hold(running.state.lifeline_path)
                    for node in lab.topology.nodes:
                        running._spawn(node)
                running.converge(timeout)
                return running
            except BaseException as error:
                if running is not None:
                    running.stop()
                if last_try or not isinstance(error, PortTaken):
                    raise
        raise AssertionError("the last try returns or raises")

    def stop(self) -> None:
        with uninterrupted(), locked():
            if self._catch_up():
                self._end_agents(self.state.agents)
                self.state.remove()
            else:  # its folder has gone, or is a later lab's
                self._end_agents(self._children)
            for child in self._children.values():
                child.poll()
            if self._lifeline is not None:
                self._lifeline.close()

    def refresh(self) -> None:
        """Learns what other commands have done to the lab."""
        if not self._catch_up():
            raise AgentdError(f"the lab {self.state.name} has been taken down")

    def converge(self, timeout: float | None = None) -> None:
        patience = 30 + 2 * len(self.state.agents) if timeout is None else timeout
        give_up = time.monotonic() + patience
        with Fleet(self.state) as fleet:
            look: convergence.Look = {}
            while True:
                self._check_children()
                running = {node for node in self.state.agents if self._process(node)}
                before, look = look, fleet.statuses(running)
                missing = convergence.missing(self.state, running, before, look)
                if not missing:
                    return
                if time.monotonic() > give_up:
                    more = f"; and {len(missing) - MOST_LISTED} more" if len(missing) > MOST_LISTED else ""
                    raise AgentdError(
                        f"the lab has not converged in {patience:g}s: {'; '.join(missing[:MOST_LISTED])}{more}"
                    )
                time.sleep(POLL if len(look) == len(running) else 5 * POLL)

    def topology(self) -> Topology:
        """The names and the links, without their values, even if the lab's file has changed since."""
        return Topology(
            (
                LabLink(LinkConfig(link["neighbor"], 0, ZERO, link["id"]), LinkConfig(node, 0, ZERO, link["id"]))
                for node, agent in self.state.agents.items()
                for link in agent.file["links"]
                if node < link["neighbor"]
            ),
            aliases=self.state.aliases,
        )

    def set_links(self, links: Sequence[LabLink], up: bool, silent: bool = False) -> None:
        with self._changing():
            for tail, config in (direction for link in links for direction in link.directions):
                for entry in self.state.agents[tail].file["links"]:
                    if (entry["neighbor"], entry["id"]) == config.key:
                        entry["up"] = up
            self._reload({end for link in links for end in link.ends})

    def set_node(self, node: Name, up: bool, silent: bool = False) -> None:
        with self._changing():
            process = self._process(node)
            if up and process is None:
                self._spawn(node)
            elif not up:
                victims = [process] if process else []
                _signal(victims, signal.SIGKILL)
                _wait_for_exit(victims)
                self.state.agents[node].pid = None
                if child := self._children.pop(node, None):
                    child.wait()

    def swap_plugins(self, selections: Mapping[Name, Selection]) -> None:
        with self._changing():
            for node, selection in selections.items():
                self.state.agents[node].file["plugins"] = dict(selection.written)
            self._reload(selections)

    @contextmanager
    def _changing(self) -> Iterator[None]:
        with locked(), uninterrupted():
            self.refresh()
            try:
                yield
            finally:
                self.state.save()

    def _catch_up(self) -> bool:
        latest = read_state(self.state.key)
        if latest is None or latest.life != self.state.life:
            return False
        self.state = latest
        return True

    def _end_agents(self, nodes: Iterable[Name]) -> None:
        processes = list(filter(None, map(self._process, nodes)))
        for number in (signal.SIGTERM, signal.SIGCONT):
            _signal(processes, number)
        stubborn = _wait_for_exit(processes)
        _signal(stubborn, signal.SIGKILL)
        _wait_for_exit(stubborn)

    def _process(self, node: Name) -> psutil.Process | None:
        child = self._children.get(node)
        if child is not None and child.pid == self.state.agents[node].pid:
            # A child is known by its handle, since for a moment after its start it has no command line.
            return psutil.Process(child.pid) if child.poll() is None else None
        return self.state.process(node)

    def _write_file(self, node: Name) -> None:
        with replacing(self.state.config_path(node)) as file:
            file.write(to_yaml(self.state.agents[node].file))

    def _reload(self, nodes: Iterable[Name]) -> None:
        for node in nodes:
            self._write_file(node)
        _signal(filter(None, map(self._process, nodes)), signal.SIGHUP)

    def _spawn(self, node: Name) -> None:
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

    def _check_children(self) -> None:
        for node, child in self._children.items():
            if child.poll() is not None:
                last_words = self.state.log_path(node).read_text(errors="replace").strip().rpartition("\n")[2]
                kind = PortTaken if "already in use" in last_words else AgentdError
                raise kind(f"the agent {node} exited with status {child.returncode}: {last_words}")


def _claim(lab: Lab, source: str, settings: Sequence[str], lasting: bool) -> LabState:
    """Called with the lock held."""
    nodes = lab.topology.nodes
    available = psutil.virtual_memory().available
    if len(nodes) * MEMORY_PER_AGENT > available:
        raise AgentdError(
            f"{len(nodes)} agents need about {len(nodes) * MEMORY_PER_AGENT / 2**30:.1f} GiB, and "
            f"{available / 2**30:.1f} GiB is free; use a smaller network, or `agentd simulate`"
        )
    key = lasting_key(source) + ("" if lasting else f"-{secrets.token_hex(3)}")
    if (earlier := read_state(key)) is not None:
        if earlier.alive:
            raise AgentdError(f"the lab {lab.name} is already running; stop it with `agentd lab down {source}`")
        earlier.remove()
    addresses = free_addresses(2 * len(nodes), known_labs())
    files = agent_files(
        lab, dict(zip(nodes, addresses[::2], strict=True)), dict(zip(nodes, addresses[1::2], strict=True))
    )
    agents = {node: AgentState(file) for node, file in files.items()}
    aliases, owner = dict(lab.topology.aliases), None if lasting else os.getpid()
    state = LabState(key, source, lab.name, agents, list(settings), lab.seed, aliases, fingerprint(lab), owner)
    state.folder.mkdir(exist_ok=True)
    state.save()
    return state


def _signal(processes: Iterable[psutil.Process], number: int) -> None:
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.send_signal(number)


def _wait_for_exit(processes: Sequence[psutil.Process]) -> list[psutil.Process]:
    """Returns those that are still there. A zombie is not: in a container, nobody may ever reap it."""

    def runs(process: psutil.Process) -> bool:
        with suppress(psutil.NoSuchProcess):
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
        return False

    give_up = time.monotonic() + STOPPING_TIME
    while (left := list(filter(runs, processes))) and time.monotonic() < give_up:
        time.sleep(POLL / 5)
    return left
