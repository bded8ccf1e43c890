"""The hierarchy as seen from one node. A level is a place in its list of groups: 0 is its parent."""

from agentd.model.adverts import AdvertKey
from agentd.model.edges import EdgeId, EdgeKind
from agentd.model.names import ROOT, Name, ancestors, beneath, child_towards, parent


class Levels:
    def __init__(self, name: Name, flat: bool) -> None:
        self._flat = flat
        self.groups = (ROOT,) if flat else ancestors(name)
        self.top = len(self.groups) - 1

    def of_edge(self, edge: EdgeId) -> int:
        """The level of the group among whose children the edge runs."""
        ends = (edge.tail, edge.head) if edge.kind is EdgeKind.LINK else (edge.label, edge.label)
        for level in range(self.top):
            group = self.groups[level]
            if beneath(ends[0], group) and beneath(ends[1], group):
                return level
        return self.top

    def of_group(self, group: Name) -> int | None:
        return self.groups.index(group) if group in self.groups else None

    def of_advert(self, key: AdvertKey) -> int | None:
        """The level of the group through which it floods, if this node is in that group."""
        if self._flat:
            return None if key.group else 0
        return self.of_group(parent(key.group or key.writer))

    def child(self, level: int, name: Name) -> Name:
        """The child of that level's group which is, or holds, the node."""
        return name if self._flat else child_towards(self.groups[level], name)
