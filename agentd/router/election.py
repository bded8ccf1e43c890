"""Who leads each of a node's groups. There is no vote: the leader is a function of the database."""

from functools import partial

from agentd.model.messages import Leader
from agentd.model.units import MILLISECOND
from agentd.router.advertiser import Advertiser
from agentd.router.links import Link
from agentd.router.node import Node
from agentd.router.summaries import Summariser
from agentd.router.timers import Timer
from agentd.router.views import Views
from agentd.router.writer import LINGER, Writer

REVIEW_DELAY = 10 * MILLISECOND
"""One failure arrives as several adverts; waiting this long lets one review see them all."""


class Election:
    def __init__(self, node: Node, views: Views, writer: Writer, advertiser: Advertiser) -> None:
        self._node = node
        self._views = views
        self._flooding = writer.flooding
        self._advertiser = advertiser
        self._review = Timer(node.timers, self._review_now)
        self._top = node.levels.top
        self._reshaped_from = self._top
        levels = range(self._top)
        self._summarisers = [Summariser(node, views, writer, level, self._unsettled) for level in levels]
        self._handovers = [Timer(node.timers, partial(self._hand_over, level)) for level in levels]
        self._in_office = [False] * self._top
        self._rewrite = False
        self.terms = 0
        """How often this node has taken office."""

    @property
    def pending(self) -> bool:
        return self._review.running or any(timer.running for timer in self._handovers)

    def summarises(self, level: int) -> bool:
        """Whether this node writes a summary that depends on the adverts at that level."""
        return any(self._in_office[level:])

    def changed(self, now: int, level: int, reshaped: bool) -> None:
        """Something changed inside the group at `level`, and so inside every group around that."""
        if level == self._top:
            return
        if reshaped:
            self._reshaped_from = min(self._reshaped_from, level)
            self._review.no_later_than(now + REVIEW_DELAY)
        for around in range(level, self._top):
            if self._in_office[around]:
                self._summarisers[around].load_changed(now)

    def rewrite(self, now: int) -> None:
        if self._unsettled():
            self._rewrite = True
            self.changed(now, 0, reshaped=True)
        else:
            self._write(now, 0, everything=True)

    def announce(self, link: Link) -> None:
        if link.level:
            self._node.outbox.floods.append(([link], Leader(self._node.leaders[link.level - 1])))

    def _unsettled(self) -> bool:
        """While this holds, the node's own advert or its idea of the leaders lags behind its survey."""
        return self._review.running or self._advertiser.pending

    def _review_now(self, now: int) -> None:
        node = self._node
        before, node.leaders = node.leaders, [name for _, name in self._views.survey.leaders[: self._top]]
        for link in node.up_links:
            if link.level and before[link.level - 1] != node.leaders[link.level - 1]:
                self.announce(link)
        if before[-1] != node.leaders[-1]:
            self._flooding.steer_again(now, node.up_links)
        for level, leader in enumerate(node.leaders):
            self._take_stock(now, level, led=before[level] == node.name, leads=leader == node.name)
        if self._advertiser.pending:
            self._review.set(now + REVIEW_DELAY)
            return
        lowest, self._reshaped_from = self._reshaped_from, self._top
        everything, self._rewrite = self._rewrite, False
        self._write(now, lowest, everything)

    def _write(self, now: int, lowest: int, everything: bool) -> None:
        for level in range(lowest, self._top):
            if self._in_office[level]:
                self._summarisers[level].topology_changed(now, everything)

    def _take_stock(self, now: int, level: int, led: bool, leads: bool) -> None:
        handover, summariser = self._handovers[level], self._summarisers[level]
        settle = self._node.config.settle
        if leads and not self._in_office[level] and not (led and handover.running):
            # A node starts out leading all its groups, and cannot know better at one level until the
            # level below has written. But a summary that still stands in must not be left stale.
            waits = 0 if summariser.written else level + 1 if led else 1
            handover.set(now + waits * settle)
        elif led and not leads:
            self._in_office[level] = False
            summariser.pause()
            handover.clear()
            if summariser.written:
                handover.set(now + LINGER * settle)

    def _hand_over(self, level: int, now: int) -> None:
        if self._node.leaders[level] == self._node.name:
            self._in_office[level] = True
            self.terms += 1
            self._rewrite = True
            self._reshaped_from = min(self._reshaped_from, level)
            self._review.set(now)
        else:
            self._summarisers[level].withdraw(now)
