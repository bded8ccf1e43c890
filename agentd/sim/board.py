"""The adverts that are put off in one group, and how a router comes by them."""

from collections.abc import Sequence

from agentd.model.adverts import AdvertKey
from agentd.model.edges import Edge, Vertex
from agentd.sim.course import Course
from agentd.sim.machines import Machine


class Board:
    def __init__(self) -> None:
        self._courses: dict[AdvertKey, Course] = {}
        """In the order of their latest waves."""
        self._links: dict[Vertex, Sequence[Edge]] = {}
        """As in the latest wave, of the nodes whose adverts reach every router."""
        self._longest = 0

    def post(self, course: Course, to_all: bool) -> None:
        """Call this as a wave starts."""
        key, _, body = course.advert
        self._courses.pop(key, None)
        self._courses[key] = course
        if course.duration > self._longest:
            self._longest = course.duration
        if key.group or body is None:
            return
        if to_all:
            self._links[key.writer] = body.links
        else:
            self._links.pop(key.writer, None)

    def remove(self, course: Course) -> None:
        del self._courses[course.key]
        if not course.key.group:
            self._links.pop(course.key.writer, None)

    def catch_up(self, now: int, machine: Machine) -> None:
        """Renews the machine's database with all that has reached it."""
        for course in reversed(self._courses.values()):
            if course.started + self._longest <= machine.renewed_until:
                break
            if (stop := course.stops.get(machine)) is not None:
                course.renew(now, machine, stop)

    def skim(self, now: int, machine: Machine, rows: dict[Vertex, Sequence[Edge]]) -> bool | None:
        """See `Database.skim`. Where all routers hear all adverts, they differ only in those still on their way."""
        if len(self._links) < len(self._courses) or not self._links.keys() <= rows.keys():
            return None
        name, told_until = machine.router.name, machine.told_until
        own, news = rows[name], False
        rows.update(self._links)
        rows[name] = own
        for course in reversed(self._courses.values()):
            if course.started + self._longest <= (now if news else told_until):
                break
            if (stop := course.stops.get(machine)) is None:
                continue
            advert, arrived = course.advert, course.started + stop.delay
            if arrived > now:
                advert, started = course.earlier or (stop.held.advert, told_until - stop.delay)
                arrived = started + stop.delay
                assert advert.body is not None
                rows[course.key.writer] = advert.body.links
            news = news or arrived > told_until
        machine.told_until = now
        return news
