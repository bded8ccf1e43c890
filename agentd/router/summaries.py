"""What a leader says of its group, and when."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from statistics import fmean, pvariance

from agentd.maths.search import Tree, by_metric, shortest_tree, widest_tree
from agentd.model.adverts import AdvertKey, NodeState, Summary
from agentd.model.edges import BUNDLE, Edge, EdgeId, EdgeKind, arrivals, leaving
from agentd.model.interior import Interior, Variants
from agentd.model.names import Name
from agentd.model.qos import ZERO, Metrics, Qos
from agentd.model.units import MILLISECOND
from agentd.model.view import View
from agentd.plugin import answers
from agentd.plugin.kinds import Reading
from agentd.router.advertiser import next_due
from agentd.router.node import Node
from agentd.router.timers import NEVER, Timer
from agentd.router.views import Views
from agentd.router.writer import Writer

NO_CROSSING = Interior(Qos(0, 0, ZERO))
RETRY = 10 * MILLISECOND

Widths = dict[EdgeId, tuple[int, int]]
"""The bandwidth and the capacity of each outside link, and of the widest way between each pair of ports."""


class Summariser:
    """Writes the summary of the group at one level, while this node leads it."""

    def __init__(
        self, node: Node, views: Views, writer: Writer, level: int, unsettled: Callable[[], bool]
    ) -> None:
        self._node = node
        self._views = views
        self._writer = writer
        self._level = level
        self._unsettled = unsettled
        self.group = node.levels.groups[level]
        self.written: dict[AdvertKey, Summary] = {}
        self._revision = 0
        self._spread: tuple[Metrics, tuple[float, ...]] = (ZERO, ())
        self._widths: Widths = {}
        self._last_sent = self._last_looked = 0
        self._look = Timer(node.timers, self._look_at_load)

    def load_changed(self, now: int) -> None:
        if self.written:
            self._look.no_later_than(max(now, self._last_looked + self._node.config.summary_interval))

    def write(self, now: int, reshaped: bool, everything: bool = False) -> None:
        """Sends what has changed. `reshaped` says that the topology or a configured value may have."""
        links, far_leaders, ports = self._border()
        if not ports:
            self.withdraw(now)
            return
        view = self._views.for_summary(self._level)
        if reshaped or not self.written:
            self._spread = _spread(view, ports)
        interiors, keep = self._interiors(view, ports)
        priority = self._node.config.priority
        summaries = {
            AdvertKey(self._node.name, self.group, port): Summary(
                priority, links, far_leaders, ports, interior, *self._spread, keep
            )
            for port, interior in interiors.items()
        }
        changed = {key: summary for key, summary in summaries.items() if summary != self.written.get(key)}
        if changed and reshaped:
            self._revision += 1
        if everything or (changed and keep):
            changed = summaries
        if changed:
            bodies: dict[AdvertKey, NodeState | None] = {
                key: replace(summary, revision=self._revision) for key, summary in changed.items()
            }
            # The withdrawals go last, so that nobody is left without a summary in between.
            bodies.update((key, None) for key in self.written if key not in summaries)
            self.written = summaries
            self._writer.publish(now, bodies)
        if changed or not reshaped:
            self._widths = self._measure(view, links, ports)
            self._last_sent = self._last_looked = now
            self._look_again(now, self._due(now, self._widths, just_sent=True))

    def pause(self) -> None:
        self._look.clear()

    def withdraw(self, now: int) -> None:
        self.pause()
        if self.written:
            gone, self.written = self.written, {}
            self._writer.publish(now, dict.fromkeys(gone))

    def _border(self) -> tuple[tuple[Edge, ...], tuple[Name, ...], tuple[Name, ...]]:
        outside = sorted(self._views.survey.outside_links(self._level))
        if self._node.plugins.plugins["aggregation"].options.aggregate_links:
            outside = _bundled(outside)
        links = tuple(edge._replace(tail=leaving(edge.id.tail)) for edge, _ in outside)
        return links, tuple(leader for _, leader in outside), tuple(sorted({edge.id.tail for edge in links}))

    def _interiors(self, view: View, ports: Sequence[Name]) -> tuple[dict[Name, Interior], int]:
        if len(ports) == 1:
            return {"": NO_CROSSING}, 0
        answer = self._node.plugins.ask("aggregation", answers.summarise, view, ports)
        if isinstance(answer, Variants):
            return dict(answer.interiors), answer.keep or 0
        return {"": answer}, 0

    def _look_at_load(self, now: int) -> None:
        if self._unsettled():
            self._look.set(now + RETRY)
            return
        self._last_looked = now
        links, _, ports = self._border()
        due = self._due(now, self._measure(self._views.for_summary(self._level), links, ports))
        if due <= now:
            self.write(now, reshaped=False)
        else:
            self._look_again(now, due)

    def _look_again(self, now: int, due: int) -> None:
        self._look.clear()
        self._look.no_later_than(max(due, now + self._node.config.summary_interval))

    def _due(self, now: int, widths: Widths, just_sent: bool = False) -> int:
        soonest = NEVER
        for edge, (width, capacity) in widths.items():
            last = self._widths.get(edge, (0, 0))[0]
            reading = Reading(now, width, capacity, last, last, self._last_sent)
            soonest = min(soonest, next_due(self._node, reading, just_sent))
        return soonest

    def _measure(self, view: View, links: Iterable[Edge], ports: Sequence[Name]) -> Widths:
        widths = {edge.id: (edge.bandwidth, edge.capacity) for edge in links}
        for entry in ports:
            tree = widest_tree(view, entry)
            for exit_ in ports:
                if exit_ != entry:
                    width, end = max(_reached(tree, exit_))
                    capacity = min(edge.capacity for edge in tree.path_to(end))
                    widths[EdgeId(EdgeKind.CROSSING, entry, exit_, self.group)] = (
                        int(width),
                        max(capacity, int(width)),
                    )
        return widths


def _reached(tree: Tree, port: Name) -> list[tuple[float, str]]:
    return [(tree.value[vertex], vertex) for vertex in arrivals(port) if vertex in tree.value]


def _spread(view: View, ports: Sequence[Name]) -> tuple[Metrics, tuple[float, ...]]:
    """The mean and the variance of the least of each metric, over the pairs of ports."""
    means, variances = [], []
    for metric in range(len(ZERO)):
        trees = {entry: shortest_tree(view, entry, by_metric(metric)) for entry in ports}
        least = [
            min(_reached(trees[entry], exit_))[0] for entry in ports for exit_ in ports if exit_ != entry
        ]
        means.append(round(fmean(least or [0])))
        variances.append(float(pvariance(least or [0])))
    return tuple(means), tuple(variances)


def _bundled(outside: Iterable[tuple[Edge, Name]]) -> list[tuple[Edge, Name]]:
    """Link aggregation (Korkmaz §1). A call is not split over links, so the bundle is as wide as its widest."""
    bundles: dict[EdgeId, tuple[Edge, Name]] = {}
    for edge, leader in outside:
        bundle = edge.id._replace(label=BUNDLE)
        if bundle in bundles:
            other = bundles[bundle][0]
            edge = edge._replace(
                id=bundle,
                bandwidth=max(edge.bandwidth, other.bandwidth),
                capacity=max(edge.capacity, other.capacity),
                metrics=tuple(map(min, edge.metrics, other.metrics)),
            )
        bundles[bundle] = edge, leader
    return list(bundles.values())
