"""Carries adverts. Most only renew bandwidths, and those reach a router's database when it is next read."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

from agentd.model.adverts import Advert, AdvertKey
from agentd.model.edges import Edge, Vertex
from agentd.model.messages import Flood, Leader
from agentd.model.names import Name
from agentd.router.links import Link
from agentd.sim.board import Board
from agentd.sim.course import Course
from agentd.sim.machines import Machine
from agentd.sim.schedule import Schedule
from agentd.wire.sizes import flood_size


class _Subject:
    """A node, or a part with all its variants."""

    __slots__ = ("advert", "board", "busy_until", "course", "size")

    def __init__(self, board: Board) -> None:
        self.board = board
        self.course: Course | None = None
        self.busy_until = -1
        """When the last of its copies in the queue arrives."""
        self.advert: Advert | None = None
        self.size = 0


class Floods:
    """A flood costs an event for each link, and a busy router floods for every other call. So while nothing but load
    changes, an advert is not sent: its course is known, and says which routers have it by now.

    A course is cut as soon as anything could change it, and the copies then on their way are queued. So a run is the
    same, message for message, as with `shortcut` off.
    """

    def __init__(
        self, schedule: Schedule, machines: Mapping[Name, Machine], shortcut: bool, heard: Callable[[Machine], None]
    ) -> None:
        self._schedule = schedule
        self._machines = machines
        self._shortcut = shortcut
        self._heard = heard
        self._subjects: dict[AdvertKey, _Subject] = {}
        self._charted: dict[AdvertKey, _Subject] = {}
        self._boards: dict[Name, Board] = {}

    def join(self, machine: Machine) -> None:
        boards = [self._boards.setdefault(group, Board()) for group in machine.router.node.levels.groups]
        machine.router.database.catch_up = partial(self._catch_up, machine, boards)
        machine.router.database.skim = partial(self._skim, machine, boards[-1])

    def send(self, sender: Machine, links: list[Link], flood: Flood | Leader) -> None:
        schedule = self._schedule
        if type(flood) is not Flood:
            for link in links:
                schedule.flood(schedule.now, sender.wires[link], flood)
            return
        advert = flood.advert
        key = advert.key
        subject = self._subjects.get(key) or self._subject(sender, key)
        if subject.advert is not advert or key.port:
            subject.advert, subject.size = advert, flood_size(flood)
        course = subject.course
        if course is not None and not (key == course.key and course.takes(links, flood)):
            self._cut(subject)
            course = None
        if course is None and subject.busy_until < schedule.now and key.writer == sender.router.name:
            course = self._chart(subject, sender, links, flood)
        if course is not None:
            course.start(advert, subject.size)
            subject.board.post(course, to_all=len(course.stops) + 1 == len(self._machines))
            return
        sender.sent.advert_messages += len(links)
        sender.sent.advert_bytes += len(links) * subject.size
        for link in links:
            wire = sender.wires[link]
            schedule.flood(schedule.now, wire, flood)
            if schedule.now + wire.delay > subject.busy_until:
                subject.busy_until = schedule.now + wire.delay

    def disturb(self) -> None:
        """Call this before a link, a node or a leader changes, or a message comes from outside."""
        for subject in list(self._charted.values()):
            self._cut(subject)

    def count(self) -> None:
        """Brings every machine's `sent` up to date."""
        for subject in list(self._charted.values()):
            assert subject.course is not None
            if subject.course.under_way:
                self._cut(subject)
            else:
                subject.course.count()

    def _subject(self, sender: Machine, key: AdvertKey) -> _Subject:
        whole = key._replace(port="")
        if whole not in self._subjects:
            levels = sender.router.node.levels
            self._subjects[whole] = _Subject(self._boards[levels.groups[levels.of_advert(key) or 0]])
        subject = self._subjects[key] = self._subjects[whole]
        return subject

    def _chart(self, subject: _Subject, sender: Machine, links: list[Link], flood: Flood) -> Course | None:
        key, _, body = flood.advert
        if not self._shortcut or key.port or body is None:
            return None
        course = Course(self._schedule, sender, links, flood)
        if not course.chart(self._heard):
            return None
        self._charted[key], subject.course = subject, course
        return course

    def _cut(self, subject: _Subject) -> None:
        course, subject.course = subject.course, None
        assert course is not None
        del self._charted[course.key]
        subject.board.remove(course)
        course.cut()
        subject.busy_until = course.ends

    def _catch_up(self, machine: Machine, boards: list[Board]) -> None:
        now = self._schedule.now
        if machine.renewed_until < now:
            for board in boards:
                board.catch_up(now, machine)
            machine.renewed_until = machine.told_until = now

    def _skim(self, machine: Machine, board: Board, rows: dict[Vertex, Sequence[Edge]]) -> bool | None:
        return board.skim(self._schedule.now, machine, rows)
