"""The top level of a lab file, with its smaller sections."""

import re
from typing import Annotated

from pydantic import AfterValidator, Field

from agentd.config.settings import PluginSection, Priority, Shared, empty_as
from agentd.model.names import quoted
from agentd.network.field_types import Text
from agentd.network.sections.events import EventEntry
from agentd.network.sections.topology import TopologySection
from agentd.network.sections.traffic import TrafficSection
from agentd.plugin.options import Settings


def _image(name: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_.:/@-]{0,400}", name):
        raise ValueError(f"{quoted(name)} is not the name of an image; write one like registry.example/agentd:1")
    return name


def _package(text: str) -> str:
    if not text.isprintable() or not re.match(r"[\w./~]", text):
        raise ValueError(f"{quoted(text)} is not a package; write one like my-plugins==1.2, or ./folder")
    return text


Image = Annotated[str, AfterValidator(_image)]
Package = Annotated[str, AfterValidator(_package)]


class NodeEntry(Settings):
    """For one node, or for every node of a group. The nearest setting wins."""

    priority: Priority | None = None
    """The highest leads its groups; names break ties."""
    plugins: PluginSection = Field(default_factory=dict)


class Images(Settings):
    """For containers. By default they are the official images, and the agents' is built on Python's."""

    agent: Image | None = None
    """Used as it is, in place of building one."""
    base: Image | None = None
    prometheus: Image | None = None
    grafana: Image | None = None


class LabFile(Shared):
    """A network with its plugins, traffic and faults, to be simulated or run."""

    name: Text | None = None
    topology: TopologySection
    nodes: Annotated[dict[str, NodeEntry], empty_as({})] = Field(default_factory=dict)
    traffic: TrafficSection = Field(default_factory=TrafficSection)
    events: Annotated[list[EventEntry], empty_as([])] = Field(default_factory=list)
    packages: Annotated[list[Package], empty_as([])] = Field(default_factory=list)
    """Installed in the agents' image: pip's requirements, or paths of wheels and folders, from this file's folder."""
    images: Images = Field(default_factory=Images)
