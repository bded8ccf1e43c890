"""Keeps a node's views in step with its database, doing no work until one is asked for."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import count

from agentd.maths.search import by_metric, shortest_tree
from agentd.model.adverts import AdvertKey, NodeState, Summary, Version
from agentd.model.edges import Edge, EdgeId, EdgeKind, Vertex, leaving
from agentd.model.names import Name
from agentd.model.qos import HOPS, Metrics
from agentd.model.view import View
from agentd.router import crossings
from agentd.router.database import Database
from agentd.router.links import Link
from agentd.router.node import Node
from agentd.router.survey import Survey
from agentd.router.variants import nearness


class _Kept:
    def __init__(self, members: set[AdvertKey], links: set[EdgeId]) -> None:
        self.members = members
        self.links = links
        self.out: dict[Vertex, Sequence[Edge]] = {}
        self.view = View(self.out)
        self.stale = set(members)
        self.unfiltered: set[AdvertKey] = set()
        """Nodes whose links are all in the view, so that their adverts can be used as they are."""
        self.flat = False
        """Whether all but this node are so."""
        self.own_links: list[Link] = []
        self.heard = True
        self.fewest_hops: Mapping[Vertex, float] | None = None


class Views:
    def __init__(self, node: Node, database: Database, decoded: crossings.Decoded) -> None:
        self._node = node
        self._database = database
        self._decoded = decoded
        self._own = AdvertKey(node.name)
        self._survey: Survey | None = None
        self._kept: dict[tuple[int, bool], _Kept] = {}
        self._stamps = count(1)
        self.own_links_changed = False

    def reshape(self) -> None:
        self._survey = None
        self._kept.clear()
        self._database.changed.clear()

    @property
    def survey(self) -> Survey:
        if self._survey is None:
            node = self._node
            leaders = tuple(link.far_leader for link in node.up_links)
            own = NodeState(node.config.priority, tuple(link.edge(link.free) for link in node.up_links), leaders)
            self._survey = Survey(node.name, own, node.levels, self._database)
        return self._survey

    def for_routes(self, level: int) -> View:
        """Inside one of this node's groups, with its own links exact and no way back into an inner group."""
        return self._current(level, True).view

    def for_summary(self, level: int) -> View:
        """All of one of this node's groups, with advertised values only."""
        return self._current(level, False).view

    def fewest_hops(self, level: int) -> Mapping[Vertex, float]:
        """From this node to each vertex of `for_routes`, whatever the load."""
        kept = self._kept.get((level, True))
        if kept is None or kept.fewest_hops is None:
            kept = self._current(level, True)
            kept.fewest_hops = shortest_tree(kept.view, self._node.name, by_metric(HOPS)).value
        return kept.fewest_hops

    def corrected(self, view: View, measured: Mapping[EdgeId, Metrics]) -> View:
        """A copy for one call, in which what its crankbacks learnt replaces what was advertised."""
        out = {vertex: view.out(vertex) for vertex in view.vertices()}
        for place, metrics in measured.items():
            edge = view.edge(place)
            if edge is not None:
                out[edge.tail] = tuple(_corrected(out[edge.tail], place, metrics))
        stamp = next(self._stamps)
        return View(out, view.topology, stamp, stamp)

    def report_of(self, node: Name) -> NodeState | None:
        """The advert that lists the links of a node or a port in the view."""
        key = self.survey.member_of.get(node)
        return None if key is None else self._database.report(key)

    def decoded(self, key: AdvertKey, summary: Summary) -> crossings.Crossings:
        known = self._decoded.get(key)
        if known is None or known.summary is not summary:
            if known is None and len(self._decoded) >= self._node.config.limits.adverts:
                self._decoded.clear()  # most are of leaders and ports that are long gone
            table = crossings.table_of(self._node, key, summary)
            known = self._decoded[key] = crossings.Crossings(key, summary, table)
        return known

    def _current(self, level: int, for_routes: bool) -> _Kept:
        kept = self._kept.get((level, for_routes))
        if kept is not None and kept.flat and len(self._kept) == 1:
            self._revalue(kept, for_routes)
            if (news := self._database.skim(kept.out)) is not None:
                if news:
                    kept.view.version = kept.view.advertised = next(self._stamps)
                return kept
        self._database.catch_up()
        if kept is None:
            kept = self._kept[level, for_routes] = self._lay_out(level, for_routes)
        self._revalue(kept, for_routes)
        kept.flat = for_routes and not self._node.levels.top and len(kept.unfiltered) + 1 == len(kept.members)
        return kept

    def _revalue(self, kept: _Kept, for_routes: bool) -> None:
        if self.own_links_changed or self._database.changed:
            self._note_changes()
        if not kept.stale:
            return
        exact = self._own if for_routes else None
        for key in kept.stale:
            if key in kept.unfiltered and (held := self._database.find(key)) and held.advert.body:
                kept.out[key.writer] = held.advert.body.links
            elif key.group:
                self._read_part(kept, key)
            elif key == exact:
                kept.out[key.writer] = tuple([link.edge(link.capacity - link.reserved) for link in kept.own_links])
            else:
                self._read_node(kept, key)
        kept.view.version = next(self._stamps)
        if kept.heard:
            kept.view.advertised, kept.heard = kept.view.version, False
        kept.stale.clear()

    def _note_changes(self) -> None:
        for (_, for_routes), kept in self._kept.items():
            if heard := self._database.changed & kept.members:
                kept.stale |= heard
                kept.heard = True
            if for_routes and self.own_links_changed:
                kept.stale.add(self._own)
        self._database.changed.clear()
        self.own_links_changed = False

    def _lay_out(self, level: int, for_routes: bool) -> _Kept:
        survey = self.survey
        kept = _Kept(
            {key for key, member in survey.members.items() if member.level <= level},
            {link for link, at in survey.links.items() if at <= level and not (for_routes and survey.returns(link))},
        )
        kept.own_links = [link for link in self._node.up_links if link.id in kept.links]
        # The vertices are entered in order, so that no plugin sees the order of a set.
        for key in sorted(kept.members):
            nodes = survey.members[key].nodes
            vertices = (*nodes, *map(leaving, nodes), crossings.nucleus(key)) if key.group else nodes
            kept.out.update(dict.fromkeys(vertices, ()))
        kept.view.topology = next(self._stamps)
        return kept

    def _read_node(self, kept: _Kept, key: AdvertKey) -> None:
        report = self._database.held[key].advert.body
        links = report.links if report else ()
        usable = kept.out[key.writer] = tuple([edge for edge in links if edge.id in kept.links])
        if len(usable) == len(links):
            kept.unfiltered.add(key)

    def _read_part(self, kept: _Kept, part: AdvertKey) -> None:
        latest = self._database.newest(part)
        assert latest is not None
        _, version, newest = latest.advert
        assert isinstance(newest, Summary)
        ports = self.survey.members[part].nodes
        held = self._variants(part, version, newest)
        for port in ports:
            key, summary = held.get(port) or next(iter(held.values()))
            row = self.decoded(key, summary).starting_at(port)
            if len(ports) < len(newest.ports):
                row = tuple(edge for edge in row if edge.id.kind is EdgeKind.LAST_LEG or edge.id.head in ports)
            old = kept.out[port]
            if row is not old and [edge.id for edge in row] != [edge.id for edge in old]:
                kept.view.topology = next(self._stamps)
            kept.out[port] = row
        exits: dict[Vertex, list[Edge]] = {}
        for edge in newest.links:
            if edge.id in kept.links and edge.id.tail in ports:
                exits.setdefault(edge.tail, []).append(edge)
        kept.out.update((vertex, tuple(edges)) for vertex, edges in exits.items())

    def _variants(self, part: AdvertKey, latest: Version, newest: Summary) -> dict[str, tuple[AdvertKey, Summary]]:
        """By port, the nearest first. Those with other ports, or of an earlier life or generation, are left over."""
        variants = {}
        for held in sorted(self._database.variants(part), key=nearness):
            key, version, summary = held.advert
            current = version == latest if newest.keep else version.boot == latest.boot
            if current and isinstance(summary, Summary) and summary.ports == newest.ports:
                variants[key.port] = key, summary
        return variants


def _corrected(edges: Sequence[Edge], place: EdgeId, metrics: Metrics) -> Iterator[Edge]:
    # Among several crossings of one pair, the least that was measured is only a floor for each.
    several = sum(edge.id.place == place for edge in edges) > 1
    for edge in edges:
        if edge.id.place != place:
            yield edge
        else:
            yield edge._replace(metrics=tuple(map(max, metrics, edge.metrics)) if several else metrics, stretch=None)
