"""A network's nodes and links, with every value settled."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

import networkx as nx

from agentd.model.edges import Edge, link_id
from agentd.model.names import Name, ancestors, beneath, quoted, suggestion
from agentd.model.view import View
from agentd.router.config import LinkConfig

ANY = "any"


class LabLink(NamedTuple):
    """Each direction as its tail is configured."""

    forward: LinkConfig
    reverse: LinkConfig
    up: bool = True

    @property
    def ends(self) -> tuple[Name, Name]:
        return self.reverse.neighbor, self.forward.neighbor

    @property
    def directions(self) -> tuple[tuple[Name, LinkConfig], tuple[Name, LinkConfig]]:
        return (self.reverse.neighbor, self.forward), (self.forward.neighbor, self.reverse)


class Topology:
    def __init__(
        self,
        links: Iterable[LabLink],
        flat: bool = False,
        aliases: Mapping[str, Name] | None = None,
        nodes: Iterable[Name] = (),
    ) -> None:
        """`nodes` need name only those that have no links."""
        self.links = tuple(links)
        self.flat = flat
        self.aliases = aliases or {}
        """The names that nodes had before `groups` put them in groups."""
        self.nodes = tuple(sorted({end for link in self.links for end in link.ends}.union(nodes)))
        self.outgoing: dict[Name, list[LinkConfig]] = {node: [] for node in self.nodes}
        for tail, config in self.directions():
            self.outgoing[tail].append(config)

    def directions(self) -> Iterator[tuple[Name, LinkConfig]]:
        for link in self.links:
            yield from link.directions

    @cached_property
    def groups(self) -> Mapping[Name, list[Name]]:
        """Every group that the names imply, but the root, with the nodes beneath it."""
        groups: dict[Name, list[Name]] = {}
        for node in self.nodes:
            for group in ancestors(node)[:-1]:
                groups.setdefault(group, []).append(node)
        return dict(sorted(groups.items()))

    @cached_property
    def graph(self) -> "nx.Graph[Name]":
        """Of the links that start up."""
        graph: nx.Graph[Name] = nx.Graph()
        graph.add_nodes_from(self.nodes)
        graph.add_edges_from(link.ends for link in self.links if link.up)
        return graph

    @cached_property
    def pieces(self) -> Mapping[Name, int]:
        """A number that nodes share if links join them, even links that start broken."""
        graph: nx.Graph[Name] = nx.Graph(link.ends for link in self.links)
        graph.add_nodes_from(self.nodes)
        return {node: index for index, nodes in enumerate(nx.connected_components(graph)) for node in nodes}

    @cached_property
    def view(self) -> View:
        """Flat and idle, with the links that start broken too."""
        return View.of(
            Edge(link_id(tail, head, label), tail, head, capacity, capacity, metrics)
            for tail, (head, capacity, metrics, label) in self.directions()
        )

    def node(self, name: str) -> Name:
        """Raises ValueError, with the cure, if there is none of that name."""
        found = self.aliases.get(name, name)
        if found in self.outgoing:
            return found
        if name in self.groups:
            raise ValueError(f"{name} is a group; name one of its nodes, like {self.groups[name][0]}")
        raise ValueError(f"there is no node {quoted(name)}; {suggestion(name, [*self.nodes, *self.aliases])}")

    def members(self, name: str) -> list[Name]:
        """A node, the nodes of a group, or for `any` all nodes."""
        if name in self.groups:
            return self.groups[name]
        if self.aliases.get(name, name) in self.outgoing:
            return [self.node(name)]
        if name == ANY:
            return list(self.nodes)
        known = [*self.nodes, *self.groups, *self.aliases]
        raise ValueError(f"there is no node or group {quoted(name)}; {suggestion(name, known)}")

    def between(self, one: str, other: str, link_id: str | None = None) -> list[LabLink]:
        """All the parallel links, unless an id is given."""
        one, other = self.node(one), self.node(other)
        links = [link for link in self.links if set(link.ends) == {one, other}]
        if not links:
            neighbors = ", ".join(sorted({config.neighbor for config in self.outgoing[one]})[:12]) or "none"
            raise ValueError(f"no link joins {one} and {other}; the neighbours of {one} are {neighbors}")
        chosen = [link for link in links if link_id in (None, link.forward.id)]
        if not chosen:
            ids = ", ".join(link.forward.id for link in links)
            raise ValueError(f"no link between {one} and {other} has the id {quoted(link_id)}; use one of {ids}")
        return chosen

    def split_groups(self) -> list[Name]:
        """Those that are not connected inside."""
        if self.flat:
            return []
        return [group for group, nodes in self.groups.items() if not nx.is_connected(self.graph.subgraph(nodes))]

    def ports(self, group: Name) -> list[Name]:
        return [
            node
            for node in self.groups[group]
            if any(not beneath(config.neighbor, group) for config in self.outgoing[node])
        ]
