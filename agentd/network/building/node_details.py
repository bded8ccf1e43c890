"""The short names, labels and positions that a lab file gives its nodes."""

from agentd.config.document import Document
from agentd.model.names import Name
from agentd.network.imported import Imported
from agentd.network.sections.topology import TopologySection
from agentd.network.topology import ANY, Topology


def with_details(document: Document, section: TopologySection, topology: Topology, imported: Imported) -> Imported:
    """Adds the short names to the topology, and the rest to what was imported."""

    def node(key: str, entry: str, name: str) -> Name:
        try:
            return topology.node(name)
        except ValueError as error:
            raise document.error(("topology", key, entry), str(error)) from None

    short_names = {short: node("short_names", short, name) for short, name in section.short_names.items()}
    for short, name in short_names.items():
        if short != name and (short == ANY or short in topology.outgoing or short in topology.groups):
            raise document.error(("topology", "short_names", short), f"{short} means something else; choose another")
    topology.aliases = {**topology.aliases, **short_names}
    for key, given in (("labels", section.labels), ("positions", section.positions)):
        for name in given:
            node(key, name, name)
    return imported._replace(labels=imported.labels | section.labels, positions=imported.positions | section.positions)
