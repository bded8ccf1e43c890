"""Which nodes, parts and links a node can reach, level by level, and who leads its groups."""

from collections.abc import Iterator
from typing import NamedTuple

from agentd.model.adverts import AdvertKey, NodeState, Summary
from agentd.model.edges import Edge, EdgeId
from agentd.model.names import Name
from agentd.router.database import Database
from agentd.router.levels import Levels


class Member(NamedTuple):
    """A node or a foreign part in the view."""

    level: int
    nodes: tuple[Name, ...]
    """The node itself, or the part's ports."""


class Survey:
    """A walk outwards from one node. It depends on the topology alone, never on load."""

    def __init__(self, name: Name, own: NodeState, levels: Levels, database: Database) -> None:
        self.members: dict[AdvertKey, Member] = {}
        self.member_of: dict[Name, AdvertKey] = {}
        self.links: dict[EdgeId, int] = {}
        """The level of each link that both ends report."""
        self.leaders: list[tuple[int, Name]] = []
        """For each level, the highest priority and name among the children reached inside the group."""
        self._levels = levels
        self._database = database
        self._reports: dict[AdvertKey, NodeState] = {}
        self._waiting: list[list[tuple[EdgeId, Name]]] = [[] for _ in levels.groups]
        self._leader = (own.priority, name)
        self._enlist(AdvertKey(name), own, 0)
        for level, waiting in enumerate(self._waiting):
            for link, far_leader in waiting:
                self._follow(level, link, far_leader)
            self.leaders.append(self._leader)

    def returns(self, link: EdgeId) -> bool:
        """Whether the link leads back into one of the surveyor's own groups."""
        return self.members[self.member_of[link.head]].level < self.links[link]

    def outside_links(self, level: int) -> Iterator[tuple[Edge, Name]]:
        """The links that leave the group, with their far leaders, on their own end's report alone."""
        for key, member in self.members.items():
            report = self._database.report(key)
            if member.level <= level and report is not None:
                for edge, far_leader in zip(report.links, report.far_leaders, strict=True):
                    if edge.id.tail in member.nodes and self._levels.of_edge(edge.id) > level:
                        yield edge, far_leader

    def _follow(self, level: int, link: EdgeId, far_leader: Name) -> None:
        known = self.member_of.get(link.head)
        if known is not None:
            if _confirms(self._reports[known], link):
                self.links[link] = level
            return
        for key in self._candidates(self._levels.child(level, link.head), link.head, far_leader):
            report = self._database.report(key)
            if report is not None and key not in self.members and _confirms(report, link):
                self._enlist(key, report, level)
                self.links[link] = level
                return

    def _candidates(self, child: Name, far_end: Name, far_leader: Name) -> Iterator[AdvertKey]:
        if child == far_end:
            yield AdvertKey(child)
            return
        yield AdvertKey(far_leader, child)
        # Until a new leader has written, the group's newest other summary stands in.
        newest = [self._database.newest(part) for part in self._database.parts(child)]
        for _, key in sorted(((held.advert.version, held.advert.key) for held in newest if held), reverse=True):
            yield AdvertKey(key.writer, child)

    def _enlist(self, key: AdvertKey, report: NodeState, level: int) -> None:
        # While leaders change, two summaries may list one port; the first to be reached keeps it.
        listed = report.ports if isinstance(report, Summary) else (key.writer,)
        nodes = tuple(node for node in listed if node not in self.member_of)
        self.members[key] = Member(level, nodes)
        self.member_of.update(dict.fromkeys(nodes, key))
        self._reports[key] = report
        self._leader = max(self._leader, (report.priority, key.writer))
        for edge, far_leader in zip(report.links, report.far_leaders, strict=True):
            if self.member_of[edge.id.tail] == key:
                self._waiting[self._levels.of_edge(edge.id)].append((edge.id, far_leader))


def _confirms(report: NodeState, link: EdgeId) -> bool:
    back = link.reversed()
    return back in report.link_ids or any(map(back.overlaps, report.link_ids))
