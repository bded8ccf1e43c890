"""What is remembered of each running lab between commands, in a folder of its own."""

import fcntl
import json
import os
import re
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Any, TypeVar

import psutil

from agentd.config.errors import AgentdError, InputError
from agentd.config.writing import replacing
from agentd.lab.safe_names import digest
from agentd.model.names import Name, quoted, suggestion

STATE_FILE = "state.json"
FORMAT = 1
"""A later release may add keys with defaults, which this one ignores. Any other change needs a new format, as does a
new runtime. Every format has `format`, `name` and `source`, and a release must take down a lab of any earlier one."""

Part = TypeVar("Part", "AgentState", "LinkState", "LabState")


class NewerLab(AgentdError):
    """Its state is in a format that this release does not know, so it is left alone."""

    def __init__(self, path: Path, data: dict[str, Any]) -> None:
        self.name, self.source = data.get("name"), data.get("source")
        super().__init__(
            f"{path}: a newer agentd started the lab {self.name} (its state has format {data['format']}, and this one "
            f"reads up to {FORMAT}); use that agentd, or upgrade this one"
        )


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
    def path(self) -> Path:
        return self.folder / STATE_FILE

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
        with replacing(self.path) as file:
            json.dump({"format": FORMAT, **asdict(self)}, file)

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


def lasting_key(source: str) -> str:
    return f"{re.sub(r'[^A-Za-z0-9_-]', '_', Path(source).stem)[:40]}-{digest(source)}"


def read_state(key: str) -> LabState | None:
    """None if there is none, or it is damaged, as it may be when the machine has crashed. Raises NewerLab."""
    path = labs_folder() / key / STATE_FILE
    try:
        data = json.loads(path.read_bytes())
        if data["format"] > FORMAT:
            raise NewerLab(path, data)
        agents = {node: _part(AgentState, agent) for node, agent in data["agents"].items()}
        links = {name: _part(LinkState, link) for name, link in data["links"].items()}
        return _part(LabState, data | {"agents": agents, "links": links})
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return None


def _part(kind: type[Part], data: dict[str, Any]) -> Part:
    return kind(**{known.name: data[known.name] for known in fields(kind) if known.name in data})
