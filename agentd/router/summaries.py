"""What a leader says of its group, and when."""

from collections.abc import Callable
from dataclasses import replace

from agentd.model.adverts import AdvertKey, NodeState, Summary
from agentd.model.interior import Interior, Variants
from agentd.model.qos import ZERO, Qos
from agentd.model.units import MILLISECOND
from agentd.plugin import answers
from agentd.plugin.kinds import Reading
from agentd.router.advertiser import held_down
from agentd.router.border import Border, Spread, Widths
from agentd.router.crossings import table_of
from agentd.router.node import Node
from agentd.router.noise import with_noise
from agentd.router.timers import NEVER, Timer
from agentd.router.views import Views
from agentd.router.writer import Writer

NO_CROSSING = Interior(Qos(0, 0, ZERO))
RETRY = 10 * MILLISECOND

Summaries = dict[AdvertKey, Summary]
"""One summary, or a variant for each port."""


class Summariser:
    """Writes the summary of the group at one level, while this node leads it."""

    def __init__(self, node: Node, views: Views, writer: Writer, level: int, unsettled: Callable[[], bool]) -> None:
        self._node = node
        self._views = views
        self._writer = writer
        self._level = level
        self._unsettled = unsettled
        self.written: Summaries = {}
        self._revision = 0
        self._spread: Spread = (ZERO, ())
        self._watched: Widths = {}
        self._last_sent = self._last_looked = 0
        self._look = Timer(node.timers, self._look_at_load)

    def load_changed(self, now: int) -> None:
        if self.written:
            self._look.no_later_than(max(now, self._last_looked + self._node.config.summary_interval))

    def topology_changed(self, now: int, everything: bool) -> None:
        """Sends at once whatever the summary now says differently, or else `everything`."""
        border = self._border()
        if not border.ports:
            self.withdraw(now)
            return
        self._spread = border.spread(self._views.for_summary(self._level))
        summaries = self._compose(border)
        if summaries != self.written:
            self._revision += 1
        elif not everything:
            return
        self._send(now, border, summaries, everything)

    def pause(self) -> None:
        self._look.clear()

    def withdraw(self, now: int) -> None:
        self.pause()
        if self.written:
            gone, self.written = self.written, {}
            self._writer.publish(now, dict.fromkeys(gone))

    def _border(self) -> Border:
        bundle = self._node.plugins.plugins["aggregation"].options.aggregate_links
        return Border.of(self._node.levels.groups[self._level], self._views.survey.outside_links(self._level), bundle)

    def _compose(self, border: Border) -> Summaries:
        node = self._node
        group, links, far_leaders, ports = border
        answer: Interior | Variants = NO_CROSSING
        options = node.plugins.plugins["aggregation"].options
        view, spread = with_noise(self._views.for_summary(self._level), self._spread, options, node.seed, group)
        if len(ports) > 1:
            answer = node.plugins.ask("aggregation", answers.summarise, view, ports)
        interiors, keep = answer if isinstance(answer, Variants) else ({"": answer}, None)
        return {
            AdvertKey(node.name, group, port): Summary(
                node.config.priority, links, far_leaders, ports, interior, *spread, keep or 0
            )
            for port, interior in interiors.items()
        }

    def _send(self, now: int, border: Border, summaries: Summaries, everything: bool = False) -> None:
        changed = {key: summary for key, summary in summaries.items() if summary != self.written.get(key)}
        if everything or any(summary.keep for summary in changed.values()):
            changed = summaries
        bodies: dict[AdvertKey, NodeState | None] = {
            key: replace(summary, revision=self._revision) for key, summary in changed.items()
        }
        # The withdrawals go last, so that nobody is left without a summary in between.
        bodies.update((key, None) for key in self.written if key not in summaries)
        self.written = summaries
        self._writer.publish(now, bodies)
        self._watched = self._watch(border, summaries)
        self._last_sent = self._last_looked = now
        self._look_again(now, self._due(now, self._watched, just_sent=True))

    def _look_at_load(self, now: int) -> None:
        if self._unsettled():
            self._look.set(now + RETRY)
            return
        self._last_looked = now
        border = self._border()
        summaries = {} if self._follows_widest() else self._compose(border)
        due = self._due(now, self._watch(border, summaries))
        if due <= now:
            self._send(now, border, summaries or self._compose(border))
        else:
            self._look_again(now, due)

    def _look_again(self, now: int, due: int) -> None:
        self._look.clear()
        self._look.no_later_than(max(due, now + self._node.config.summary_interval))

    def _follows_widest(self) -> bool:
        return bool(getattr(self._node.plugins.plugins["aggregation"], "follows_widest", False))

    def _watch(self, border: Border, summaries: Summaries) -> Widths:
        """The bandwidths that the trigger is asked about."""
        watched = border.widths(self._views.for_summary(self._level))
        if self._follows_widest():
            return watched
        # A crossing that stands for one path can fill and empty while the widest way stays as it was.
        # Unless the trigger hears of that too, an idle group refuses calls until its next refresh.
        for key, summary in summaries.items():
            table = table_of(self._node, key, summary)
            for pair in border.pairs():
                for way in table.get(pair, (summary.interior.default,)) if key.port in ("", pair[0]) else ():
                    watched[pair, way.metrics, round(2 * way.stretch)] = way.bandwidth, way.capacity
        return watched

    def _due(self, now: int, watched: Widths, just_sent: bool = False) -> int:
        """A crossing that is new had no bandwidth before, and one that is gone has none now."""
        soonest = NEVER
        for subject, (_, capacity) in (self._watched | watched).items():
            before, width = (widths.get(subject, (0, 0))[0] for widths in (self._watched, watched))
            reading = Reading(now, width, max(width, capacity), before, before, self._last_sent)
            asked = self._node.plugins.ask("trigger", answers.due, reading)
            met = just_sent and asked is not None and asked <= now
            due = NEVER if met else held_down(self._node, asked, self._last_sent)
            if due == NEVER and 2 * before < width == capacity:
                due = now  # under `never`, load that members advertised by other triggers would stand for good
            soonest = min(soonest, due)
        return soonest
