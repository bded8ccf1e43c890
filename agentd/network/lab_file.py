"""The lab file as written. `lab.py` checks its names against the topology."""

from typing import Annotated

from pydantic import Field

from agentd.config.settings import PluginSection, Priority, Shared, empty_as
from agentd.network.event_section import EventEntry
from agentd.network.field_types import Text
from agentd.network.topology_section import TopologySection
from agentd.network.traffic_section import TrafficSection
from agentd.plugin.options import Settings


class NodeEntry(Settings):
    """For one node, or for every node of a group. The nearest setting wins."""

    priority: Priority | None = None
    """The highest leads its groups; names break ties."""
    plugins: PluginSection = Field(default_factory=dict)


class LabFile(Shared):
    """A network with its plugins, traffic and faults, to be simulated or run."""

    name: Text | None = None
    topology: TopologySection
    nodes: Annotated[dict[str, NodeEntry], empty_as({})] = Field(default_factory=dict)
    traffic: TrafficSection = Field(default_factory=TrafficSection)
    events: Annotated[list[EventEntry], empty_as([])] = Field(default_factory=list)
