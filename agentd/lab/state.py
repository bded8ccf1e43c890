"""What is remembered of each running lab between commands, in a folder of its own."""

import fcntl
import json
import os
import re
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import psutil

from agentd.config.errors import AgentdError, InputError
from agentd.config.writing import replacing
from agentd.lab.safe_names import digest
from agentd.model.names import Name, quoted, suggestion


@dataclass
class AgentState:
    address: str
    """Where this machine reaches it."""
    metrics: str
    config: str
    """Its own file, within the lab's folder."""
    container: str | None = None
    file: dict[str, Any] = field(default_factory=dict)
    """What its own file says."""
    pid: int | None = None
    """None while it is meant to be down."""

    @property
    def folder(self) -> str:
        return str(Path(self.config).parent)


@dataclass
class LinkState:
    up: bool
    declared: bool
    """Its `up` in the lab file."""
    subnet: str | None = None


@dataclass
class LabState:
    key: str
    source: str
    """The lab file's full path, or a topohub name."""
    name: str
    runtime: str
    agents: dict[Name, AgentState] = field(default_factory=dict)
    links: dict[str, LinkState] = field(default_factory=dict)
    settings: list[str] = field(default_factory=list)
    applied: list[str] = field(default_factory=list)
    """The further settings of the latest `lab apply`."""
    seed: int = 0
    aliases: dict[str, Name] = field(default_factory=dict)
    fingerprint: str = ""
    plugins_fingerprint: str = ""
    tls: bool = False
    images: dict[str, str] = field(default_factory=dict)
    image_sources: dict[str, str] = field(default_factory=dict)
    """A digest of each key of the lab file from which those images came."""
    subnet: str | None = None
    monitors: dict[str, str] = field(default_factory=dict)
    """Where this machine reaches Prometheus and Grafana."""
    starter: int | None = None
    """The process that is still starting it."""
    owner: int | None = None
    """The process with which a lab ends, unless it is a lasting one."""
    life: str = field(default_factory=lambda: secrets.token_hex(8))
    """Tells this lab from a later one that is started from the same file."""

    @property
    def tls_folder(self) -> Path | None:
        return self.folder / "certs" if self.tls else None

    @property
    def folder(self) -> Path:
        return labs_folder() / self.key

    @property
    def lifeline_path(self) -> Path:
        return self.folder / "lifeline"

    def config_path(self, node: Name) -> Path:
        return self.folder / self.agents[node].config

    def log_path(self, node: Name) -> Path:
        return self.config_path(node).with_suffix(".log")

    def process(self, node: Name) -> psutil.Process | None:
        """Never another process that has since been given the same id."""
        pid = self.agents[node].pid
        with suppress(psutil.Error):
            if pid is not None and str(self.config_path(node)) in (process := psutil.Process(pid)).cmdline():
                return process
        return None

    def runs(self, node: Name) -> bool:
        """A container is taken at the lab's word, since asking Docker is slow."""
        agent = self.agents[node]
        return agent.pid is not None if agent.container else self.process(node) is not None

    @property
    def alive(self) -> bool:
        """Containers and networks stay until they are removed."""
        return any(agent.container or self.process(node) for node, agent in self.agents.items())

    def node(self, name: str) -> Name:
        found = self.aliases.get(name, name)
        if found not in self.agents:
            cure = suggestion(name, [*self.agents, *self.aliases])
            raise InputError(f"the lab {self.name} has no node {quoted(name)}; {cure}")
        return found

    def save(self) -> None:
        with replacing(self.folder / "state.json") as file:
            json.dump({"format": 1, **asdict(self)}, file)

    def remove(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)


def labs_folder() -> Path:
    base = os.environ.get("XDG_STATE_HOME") or Path.home() / ".local" / "state"
    return Path(os.environ.get("AGENTD_STATE_DIR") or Path(base, "agentd")).resolve() / "labs"


@contextmanager
def locked() -> Iterator[None]:
    """Held by whoever changes any lab's state, so that two labs never pick the same ports."""
    try:
        labs_folder().mkdir(mode=0o700, parents=True, exist_ok=True)
        lock = (labs_folder() / "lock").open("w")
    except OSError as error:
        raise AgentdError(
            f"cannot keep a lab's files in {labs_folder()} ({error.strerror}); set AGENTD_STATE_DIR to another folder"
        ) from None
    with lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield


def identity(source: str) -> str:
    """One lab file is one lab, by whichever path it is named."""
    return os.path.realpath(source) if os.path.exists(source) else source  # noqa: PTH110 (it takes any text)


def lasting_key(source: str) -> str:
    return f"{re.sub(r'[^A-Za-z0-9_-]', '_', Path(source).stem)[:40]}-{digest(source)}"


def read_state(key: str) -> LabState | None:
    try:
        data = json.loads((labs_folder() / key / "state.json").read_text())
        del data["format"]
        data["agents"] = {node: AgentState(**agent) for node, agent in data["agents"].items()}
        return LabState(**data | {"links": {key: LinkState(**link) for key, link in data["links"].items()}})
    except (OSError, ValueError, KeyError, TypeError):
        return None


def known_labs() -> list[LabState]:
    """Lasting labs first. What a killed `lab run` left behind is cleared away."""
    labs = []
    for path in sorted(labs_folder().glob("*/state.json")):
        state = read_state(path.parent.name)
        if state is None:
            continue
        if state.owner is None or psutil.pid_exists(state.owner) or state.alive:
            labs.append(state)
        else:
            state.remove()
    return sorted(labs, key=lambda state: state.owner is not None)


def find_lab(source: str) -> LabState | None:
    """By its file, even one that has since been changed or deleted, or else by its name."""
    labs = known_labs()
    by_source = [state for state in labs if state.source in (identity(source), os.path.realpath(source))]
    by_name = [state for state in labs if state.name == source]
    if not by_source and len(by_name) > 1:
        raise InputError(f"several labs are named {source}; use the file: {', '.join(lab.source for lab in by_name)}")
    return next(iter(by_source + by_name), None)


def running_lab(source: str) -> LabState:
    state = find_lab(source)
    if state is None:
        raise AgentdError(f"the lab {source} is not running; start it with `agentd lab up {source}`")
    return state


def lab_of(node: str) -> LabState:
    """The one running lab that has a node of this name."""
    labs = [state for state in known_labs() if state.alive]
    if not labs:
        raise AgentdError(f"no lab is running that could have {quoted(node)}; use `agentd lab up`, or give host:port")
    having = [state for state in labs if node in state.agents or node in state.aliases]
    if len(sources := dict.fromkeys(state.source for state in having)) > 1:
        choices = " or ".join(f"--lab {source}" for source in sources)
        raise InputError(f"several running labs have a node {node}; choose with {choices}")
    return (having or labs)[0]
