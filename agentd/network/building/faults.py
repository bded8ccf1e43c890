"""A lab file's faults, with their names checked against the topology."""

from agentd.config.document import Document
from agentd.network.events import ClockEvent, Event, FreezeEvent, LinkEvent, NodeEvent, StallEvent
from agentd.network.sections.events import EventEntry
from agentd.network.topology import Topology
from agentd.plugin.options import Location


def fault_event(document: Document, where: Location, entry: EventEntry, topology: Topology) -> Event:
    action = entry.action
    subject, up = getattr(entry, action), action.endswith("up")
    try:
        if action.startswith("link"):
            links = topology.between(*subject)
            if entry.duration:
                return FreezeEvent(entry.at, links, entry.duration)
            return LinkEvent(entry.at, links, up, entry.silent)
        node = topology.node(subject)
        if entry.duration:
            return StallEvent(entry.at, node, entry.duration)
        return ClockEvent(entry.at, node, entry.clock) if entry.clock else NodeEvent(entry.at, node, up, entry.silent)
    except ValueError as error:
        raise document.error((*where, action), str(error)) from None
