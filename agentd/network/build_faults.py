"""A lab file's faults, with their names checked against the topology."""

from agentd.config.document import Document
from agentd.network.event_section import EventEntry
from agentd.network.events import Event, LinkEvent, NodeEvent
from agentd.network.topology import Topology
from agentd.plugin.options import Location


def fault_event(document: Document, where: Location, entry: EventEntry, topology: Topology) -> Event:
    action = next(key for key in ("link_down", "link_up", "node_down", "node_up") if getattr(entry, key))
    subject, up = getattr(entry, action), action.endswith("up")
    try:
        if action.startswith("link"):
            return LinkEvent(entry.at, topology.between(*subject), up, entry.silent)
        return NodeEvent(entry.at, topology.node(subject), up, entry.silent)
    except ValueError as error:
        raise document.error((*where, action), str(error)) from None
