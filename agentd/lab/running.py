"""What every running lab does, whatever its agents run as."""

import os
import secrets
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import Any, ClassVar, NamedTuple, Self

import psutil

from agentd.config.errors import AgentdError
from agentd.config.plugins import Selection
from agentd.config.writing import to_yaml, write_file
from agentd.lab import convergence
from agentd.lab.agent_files import AgentFiles, fingerprint, key_of, plugins_fingerprint
from agentd.lab.fleet import Fleet
from agentd.lab.interrupts import uninterrupted
from agentd.lab.state import LabState, LinkState, lasting_key, locked, read_state
from agentd.model.names import Name
from agentd.model.qos import ZERO
from agentd.network.lab import Lab
from agentd.network.topology import LabLink, Topology
from agentd.router.config import LinkConfig

MEMORY_PER_AGENT = 45 * 2**20
POLL = 0.05
MOST_LISTED = 6


class Taken(AgentdError):
    """A port or a subnet, by someone else, between our finding it free and our using it."""


class Launch(NamedTuple):
    lab: Lab
    source: str
    settings: Sequence[str]
    lasting: bool
    timeout: float | None
    tls: bool
    monitoring: bool
    notify: Callable[[str], None]
    """Is told of each step that takes a while."""


class RunningLab(ABC):
    runtime: ClassVar[str]
    fails_silently: ClassVar[bool]
    """Whether a link can fail with neither end being told."""

    def __init__(self, state: LabState) -> None:
        self.state = state

    @classmethod
    def start(cls, launch: Launch, is_alive: Callable[[LabState], bool]) -> Self:
        """Returns a converged lab, or leaves nothing behind. `is_alive` judges an earlier one, or clears it away."""
        _check_memory(len(launch.lab.topology.nodes))
        key = lasting_key(launch.source) + ("" if launch.lasting else f"-{secrets.token_hex(3)}")

        def refuse_second(earlier: LabState | None) -> None:
            if earlier is not None:
                cure = f"stop it with `agentd lab down {launch.source}`"
                raise AgentdError(f"the lab {launch.lab.name} is already running; {cure}")

        earlier = read_state(key)
        refuse_second(earlier if earlier and is_alive(earlier) else None)
        images = cls._prepare(launch)
        for last_try in (False, False, True):
            running = None
            try:
                with locked(), uninterrupted():
                    refuse_second(read_state(key))
                    running = cls(_new_state(key, cls.runtime, launch, images))
                    running._claim(launch)
                    running.remember(launch.lab, running.files_for(launch.lab))
                    running.state.save()
                running._launch(launch)
                running.converge(launch.timeout)
                with running.changing():
                    running.state.starter = None
                return running
            except BaseException as error:
                if running is not None:
                    running.stop()
                if last_try or not isinstance(error, Taken):
                    raise
        raise AssertionError("the last try returns or raises")

    def stop(self) -> None:
        with uninterrupted(), locked():
            # Otherwise its folder has gone, or is a later lab's.
            current = self._catch_up() or not self.state.path.exists()
            self._end(current)
            if current:
                self.state.remove()

    def refresh(self) -> None:
        """Learns what other commands have done to the lab."""
        self.state = self.latest_state()

    def latest_state(self) -> LabState:
        latest = read_state(self.state.key)
        if latest is None or latest.life != self.state.life:
            raise AgentdError(f"the lab {self.state.name} has been taken down")
        return latest

    def patience(self, timeout: float | None) -> float:
        return 30 + 2 * len(self.state.agents) if timeout is None else timeout

    def converge(self, timeout: float | None = None) -> None:
        patience = self.patience(timeout)
        give_up = time.monotonic() + patience
        with Fleet(self.state) as fleet:
            look: convergence.Look = {}
            while True:
                running = set(self.pids())
                self._check_started(running)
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
        links = (
            LabLink(LinkConfig(other, 0, ZERO, link_id), LinkConfig(one, 0, ZERO, link_id))
            for one, other, link_id in map(str.split, self.state.links)
        )
        return Topology(links, aliases=self.state.aliases)

    def set_links(self, links: Sequence[LabLink], up: bool, silent: bool = False) -> None:
        with self.changing():
            if gone := [link for link in links if key_of(link) not in self.state.links]:
                raise AgentdError(f"the link between {' and '.join(gone[0].ends)} has been removed")
            for link in links:
                self.state.links[key_of(link)].up = up
            self.rewire([key_of(link) for link in links])
            rerouted = self.reroute()
            if silent and self.fails_silently:
                self.reload(rerouted)
                return
            for tail, config in (direction for link in links for direction in link.directions):
                for entry in self.state.agents[tail].file["links"]:
                    if (entry["neighbor"], entry["id"]) == config.key:
                        entry["up"] = up
            self.reload(rerouted | {end for link in links for end in link.ends})

    def set_node(self, node: Name, up: bool, silent: bool = False) -> None:
        with self.changing():
            if not up:
                self._kill(node, silent)
                self.state.agents[node].pid = None
            elif node not in self.pids():
                self._revive(node)
            self.reload(self.reroute())

    def swap_plugins(self, selections: Mapping[Name, Selection]) -> None:
        """Kinds that a selection leaves out stay as they are."""
        with self.changing():
            for node, selection in selections.items():
                self.state.agents[node].file["plugins"] |= selection.written
            self.reload(selections)

    @contextmanager
    def changing(self) -> Iterator[None]:
        with locked(), uninterrupted():
            self.refresh()
            try:
                yield
            finally:
                self.state.save()

    def remember(self, lab: Lab, files: AgentFiles) -> None:
        self.state.fingerprint, self.state.plugins_fingerprint = fingerprint(lab), plugins_fingerprint(lab)
        for node, file in files.items():
            self.state.agents[node].file = file

    def reload(self, nodes: Collection[Name]) -> None:
        for node in nodes:
            self._write_file(node)
        if nodes:
            self._hang_up(nodes)

    def file_is_as_written(self, node: Name, file: Mapping[str, Any]) -> bool:
        """False if somebody has edited it."""
        with suppress(OSError):
            return self.state.config_path(node).read_bytes() == to_yaml(file).encode()
        return False

    def monitors(self) -> dict[str, str]:
        """The addresses of Prometheus and Grafana, as far as they are running."""
        return {}

    @abstractmethod
    def pids(self) -> dict[Name, int]:
        """Of the agents that are running."""

    @abstractmethod
    def files_for(self, lab: Lab) -> AgentFiles:
        """Also sets aside what they refer to, such as an address for a new link."""

    def rewire(self, keys: Collection[str]) -> None:  # noqa: B027 (processes have no wires)
        """Makes the wires of these links as the state has them."""

    def reroute(self) -> set[Name]:
        """Makes a data plane's ordinary routes follow the links and nodes that are up. Returns whose files changed."""
        return set()

    @classmethod
    def _prepare(cls, launch: Launch) -> dict[str, str]:
        """What is slow and leaves no lab behind. Returns the images to use."""
        return {}

    @abstractmethod
    def _claim(self, launch: Launch) -> None:
        """Gives each agent its addresses, with the lock held."""

    @abstractmethod
    def _launch(self, launch: Launch) -> None: ...

    @abstractmethod
    def _check_started(self, running: Collection[Name]) -> None:
        """Raises, with its last words, if an agent that this command started has exited."""

    @abstractmethod
    def _hang_up(self, nodes: Collection[Name]) -> None: ...

    @abstractmethod
    def _kill(self, node: Name, silent: bool) -> None: ...

    @abstractmethod
    def _revive(self, node: Name) -> None: ...

    @abstractmethod
    def _end(self, current: bool) -> None: ...

    def _write_file(self, node: Name) -> None:
        write_file(self.state.config_path(node), to_yaml(self.state.agents[node].file).encode())

    def _catch_up(self) -> bool:
        try:
            self.refresh()
        except AgentdError:
            return False
        return True


def _new_state(key: str, runtime: str, launch: Launch, images: dict[str, str]) -> LabState:
    lab = launch.lab
    state = LabState(key, launch.source, lab.name, runtime, settings=list(launch.settings), seed=lab.seed)
    state.links = {key_of(link): LinkState(link.up, link.up) for link in lab.topology.links}
    state.aliases, state.images, state.tls = dict(lab.topology.aliases), images, launch.tls
    state.starter, state.owner = os.getpid(), None if launch.lasting else os.getpid()
    state.folder.mkdir(exist_ok=True)
    return state


def _check_memory(agents: int) -> None:
    available = psutil.virtual_memory().available
    if agents * MEMORY_PER_AGENT > available:
        raise AgentdError(
            f"{agents} agents need about {agents * MEMORY_PER_AGENT / 2**30:.1f} GiB, and "
            f"{available / 2**30:.1f} GiB is free; use a smaller network, or `agentd simulate`"
        )
