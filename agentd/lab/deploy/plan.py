"""What `agentd deploy` knows of a lab, whichever tool is to run it."""

import os
from collections.abc import Mapping
from functools import cached_property
from ipaddress import IPv4Network
from pathlib import Path
from typing import Any, NamedTuple

from agentd.config.errors import InputError
from agentd.config.writing import to_yaml
from agentd.lab.agent_files import key_of
from agentd.lab.deploy import layout
from agentd.lab.deploy.image_context import OFFICIAL, PIP_VARIABLES, ImageContext, build_environment, build_options
from agentd.lab.deploy.layout import File, Subnets
from agentd.lab.safe_names import dns_label, host_names
from agentd.model.names import Name
from agentd.network.lab import Lab

IMAGE_FOLDER = "image"


class Deployment(NamedTuple):
    files: dict[str, File]
    addresses: Mapping[Name, str]
    """Where each agent is controlled."""
    commands: list[str]
    """That start it, from its folder."""
    dashboard: str | None


class Plan:
    def __init__(self, lab: Lab, certificates: Path | None, monitoring: bool, subnet: IPv4Network) -> None:
        self.lab = lab
        self.certificates = certificates
        self.monitoring = monitoring
        self.name = f"agentd-{dns_label(lab.name)}"
        self.hosts = host_names(lab.topology.nodes)
        self.subnets = Subnets(subnet)
        self.holders = layout.key_holders(lab)
        chosen = lab.file.images.model_dump(exclude_none=True)
        self.context = None if "agent" in chosen else ImageContext(lab, chosen.get("base", OFFICIAL["base"]))
        self.images = {"agent": self.context.tag if self.context else chosen["agent"]}
        self.images |= {role: chosen.get(role, OFFICIAL[role]) for role in layout.MONITORING_MOUNTS if monitoring}

    @cached_property
    def links(self) -> dict[str, IPv4Network]:
        links = self.lab.topology.links
        found = dict(zip(map(key_of, links), self.subnets.for_links(), strict=False))
        if len(found) < len(links) or self.subnets.management.num_addresses < len(self.hosts) + 5:
            prefix = Subnets.prefix_for(len(self.hosts), len(links))
            raise InputError(f"--subnet: {self.subnets.whole} is too small for this lab; give a /{prefix}")
        return found

    def agent_folders(self) -> dict[str, File]:
        files = layout.linked_files(self.lab, self.links, self.certificates is not None)
        return layout.agent_folders(self.lab, files, self.hosts, self.certificates, self.holders)

    def image_folder(self) -> dict[str, File]:
        files = self.context.with_authorities() if self.context else {}
        return {f"{IMAGE_FOLDER}/{name}": File(content) for name, content in files.items()}

    def build_commands(self) -> list[str]:
        if self.context is None:
            return []
        names = build_environment().keys()
        # What is only in pip's files is read when the command runs, so that no password is printed.
        lookups = [
            f'{name}="$(pip config get global.{key})"'
            for name, key in PIP_VARIABLES.items()
            if name in names - os.environ.keys()
        ]
        options = build_options(self.context.base, self.context.tag, names)
        return [" ".join([*lookups, "docker", "build", *options, IMAGE_FOLDER])]


def yaml_file(*documents: Any, private: bool = False) -> File:
    return File("---\n".join(to_yaml(document, flow=False) for document in documents).encode(), private)
