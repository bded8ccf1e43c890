"""One run as a time series: all of it coarsely, and closely around each event."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise
from math import floor, log10
from typing import NamedTuple

from agentd.model.calls import CallEvent, Change
from agentd.model.units import format_duration, seconds
from agentd.network.lab import Lab
from agentd.network.sections.events import EventEntry
from agentd.network.traffic import Arrival
from agentd.sim.network import Network
from agentd.study.pace import pace_of

MOST_WINDOWS = 12
_STEPS_OF_RUN = 60
_STEPS_BEFORE, _STEPS_AFTER = 10, 20
_CALLS_IN_STEP = 40


class Step(NamedTuple):
    """What happened from `start` to `end`, in seconds. Calls of the warm-up count too."""

    start: float
    end: float
    established: int
    blocked: int
    cranked_back: int
    rerouted: int
    dropped: int
    adverts: int
    in_progress: int
    """At the end."""


class Timeline:
    """A Recorder. It changes nothing in the run."""

    def __init__(self, lab: Lab) -> None:
        self.pace = pace = pace_of(lab)
        self.events: dict[int, list[str]] = {}
        """What happens at each time, for as long as calls arrive."""
        for entry in sorted(lab.file.events, key=lambda entry: entry.at):
            if entry.at < pace.last:
                self.events.setdefault(entry.at, []).append(describe_event(entry))
        per_step = _CALLS_IN_STEP * pace.last / max(pace.calls, 1)
        step = _round_step(max(pace.last / _STEPS_OF_RUN, min(per_step, pace.last / _STEPS_AFTER)))
        self._whole = range(0, pace.last + 1, step)
        # Wide enough for calls to turn over, and for a silent failure to be noticed.
        dead = lab.file.timers.dead if any(entry.silent for entry in lab.file.events) else 0
        step = _round_step(min(max(per_step, pace.mean_holding / 5, dead / 10), pace.last / _STEPS_AFTER))
        self._windows = {
            at: range(max(at % step, at - _STEPS_BEFORE * step), min(pace.last, at + _STEPS_AFTER * step) + 1, step)
            for at in list(self.events)[:MOST_WINDOWS]
        }
        self._counts: Counter[str] = Counter()
        self._in_progress: set[str] = set()
        self._samples: dict[int, Counter[str]] = {}

    def begin(self, network: Network) -> None:
        for time in sorted(set(self._whole).union(*self._windows.values())):
            network.at(network.now + time, partial(self._sample, network, time))

    def record(self, arrival: Arrival, event: CallEvent) -> None:
        self._counts[event.change] += 1
        if event.change in (Change.ESTABLISHED, Change.BLOCKED):
            self._counts["cranked_back"] += event.crankbacks > 0
        if event.change is Change.ESTABLISHED:
            self._in_progress.add(arrival.call.id)
        elif event.change in (Change.DROPPED, Change.RELEASED):
            self._in_progress.discard(arrival.call.id)

    def whole_run(self) -> list[Step]:
        return list(self._steps(self._whole))

    def around_events(self) -> dict[int, list[Step]]:
        """A step begins exactly at the event."""
        return {at: list(self._steps(times)) for at, times in self._windows.items()}

    def _sample(self, network: Network, time: int) -> None:
        levels = Counter(adverts=network.totals()["advert_messages"], in_progress=len(self._in_progress))
        self._samples[time] = self._counts + levels

    def _steps(self, times: Sequence[int]) -> Iterator[Step]:
        for start, end in pairwise(times):
            before, after = self._samples[start], self._samples[end]
            counts = [after[name] - before[name] for name in Step._fields[2:-1]]
            yield Step._make([seconds(start), seconds(end), *counts, after["in_progress"]])


def describe_event(entry: EventEntry) -> str:
    if entry.plugins is not None:
        swapped = ", ".join(f"{kind} to {setting.get('use', 'new options')}" for kind, setting in entry.plugins.items())
        return f"swap of {swapped}" + (f" on {', '.join(entry.nodes)}" if entry.nodes else "")
    (kind, verb), subject = entry.action.split("_"), getattr(entry, entry.action)
    how = f" for {format_duration(entry.duration)}" if entry.duration else ", silently" * entry.silent
    return f"{describe_link(*subject) if kind == 'link' else f'node {subject}'} {verb}{how}"


def describe_link(one: str, other: str, link_id: str | None = None) -> str:
    return f"link {one} - {other}" + ("" if link_id is None else f" [{link_id}]")


def _round_step(microseconds: float) -> int:
    """The largest of 1, 2, 5, 10, 20 ... that is no more than this."""
    microseconds = max(microseconds, 1)
    power: int = 10 ** floor(log10(microseconds))
    return max((digit * power for digit in (2, 5) if digit * power <= microseconds), default=power)
