"""What a map shows, read from the routers of the converged network."""

from typing import NamedTuple

from agentd.model.edges import EdgeKind
from agentd.model.names import Name
from agentd.network.lab import Lab
from agentd.router.router import Router
from agentd.sim.network import Network

Pair = tuple[Name, Name]


class Seen(NamedTuple):
    """One node's view. Pairs are in order of name, and stand for both directions."""

    node: Name
    nodes: list[Name]
    """Those that it sees in full."""
    ports: dict[Name, list[Name]]
    """Of each foreign group that it sees as a summary."""
    links: list[Pair]
    crossings: list[Pair]


class Subject(NamedTuple):
    lab: Lab
    leaders: dict[Name, list[Name]]
    """For each group; one that is split has a leader for each piece."""
    seen: Seen | None


def observe(lab: Lab, viewer: Name | None) -> Subject:
    groups = {} if lab.topology.flat else lab.topology.groups
    if not groups and viewer is None:
        return Subject(lab, {}, None)
    network = Network(lab)
    network.converge()
    leaders: dict[Name, set[Name]] = {group: set() for group in groups}
    for name in lab.topology.nodes:
        node = network.router(name).node
        for group, leader in zip(node.levels.groups, node.leaders, strict=False):
            leaders[group].add(leader)
    seen = None if viewer is None else _seen(network.router(viewer))
    return Subject(lab, {group: sorted(names) for group, names in leaders.items()}, seen)


def pair(one: Name, other: Name) -> Pair:
    return (one, other) if one < other else (other, one)


def _seen(router: Router) -> Seen:
    edges = [edge.id for edge in router.views.for_routes(router.node.levels.top).edges()]
    members = router.views.survey.members
    ports: dict[Name, list[Name]] = {}
    for key, member in members.items():
        if key.group:
            ports.setdefault(key.group, []).extend(member.nodes)

    def pairs(kind: EdgeKind) -> list[Pair]:
        return sorted({pair(edge.tail, edge.head) for edge in edges if edge.kind is kind and edge.tail != edge.head})

    return Seen(
        router.node.name,
        sorted(key.writer for key in members if not key.group),
        {group: sorted(ports[group]) for group in sorted(ports)},
        pairs(EdgeKind.LINK),
        pairs(EdgeKind.CROSSING),
    )
