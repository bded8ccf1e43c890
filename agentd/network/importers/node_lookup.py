"""Finds the node that another file means: by its name, its label or its id in the topology's file."""

from collections.abc import Iterable

from agentd.model.names import Name, quoted
from agentd.network.imported import Imported
from agentd.network.importers.records import Place, Source
from agentd.network.importers.tables.rows import tidied
from agentd.network.topology import Topology


class NodeNames:
    def __init__(self, topology: Topology, imported: Imported) -> None:
        self._topology = topology
        in_file: Iterable[Name] = imported.keys.values() or dict.fromkeys(
            end for link in topology.links for end in link.ends
        )
        numbered = imported.keys or {name: name for name in in_file}
        if all(key.isdecimal() and len(key) < 10 for key in numbered):
            in_file = [numbered[key] for key in sorted(numbered, key=int)]
        self.in_order = [topology.node(name) for name in in_file]
        """For files that go by position: by their numbers if the nodes have any, or else as the topology has them."""
        self._names = {name: topology.node(name) for name in (*topology.nodes, *topology.aliases)}
        self._labels: dict[str, list[Name]] = {}
        for name, label in imported.labels.items():
            self._labels.setdefault(tidied(label), []).append(topology.node(name))
        self._keys = {key: topology.node(name) for key, name in imported.keys.items()}
        self._folded = {label.lower(): nodes[0] for label, nodes in self._labels.items() if len(nodes) == 1}
        self._folded |= {name.lower(): node for name, node in self._names.items()}

    def knows(self, text: str) -> bool:
        return text in self._keys or text in self._labels or text.removeprefix("'").lower() in self._folded

    def node(self, source: Source, place: Place, text: str, by_position: bool = False) -> Name:
        if not text:
            raise source.error(place, "a node is missing; fill in both ends, or start the line with # to skip it")
        if by_position:
            if not text.isdecimal() or len(text) > 9 or int(text) >= len(self.in_order):
                last = len(self.in_order) - 1
                raise source.error(place, f"there is no node {quoted(text)}; they are numbered from 0 to {last}")
            return self.in_order[int(text)]
        labelled = self._labels.get(text, [])
        if len(labelled) > 1 and text not in self._names:
            raise source.error(place, f"several nodes are labelled {quoted(text)}; write {' or '.join(labelled[:4])}")
        # `--calls` puts an apostrophe before a name that a spreadsheet would take for a formula.
        plain = text.removeprefix("'")
        found = self._names.get(plain) or next(iter(labelled), None) or self._keys.get(text)
        try:
            return found or self._folded.get(plain.lower()) or self._topology.node(text)
        except ValueError as error:
            raise source.error(place, str(error)) from None
