"""The calls that a lab offers. They follow from the file and the seed alone, never from how they fare."""

from collections.abc import Iterator, Sequence
from heapq import merge
from itertools import chain, pairwise
from math import inf
from random import Random
from typing import NamedTuple

from agentd.model.calls import Call
from agentd.model.names import Name
from agentd.model.qos import bounds_of
from agentd.model.units import MAX_DURATION, SECOND

Range = tuple[int, int]


class Flow(NamedTuple):
    sources: Sequence[Name]
    destinations: Sequence[Name]
    rate: float
    holding: int
    bandwidth: Range
    bounds: tuple[Range | None, ...] = ()
    start: int = 0
    stop: int | None = None
    hot_spots: Sequence[tuple[Name, Name]] = ()
    """If there are any, the calls run both ways between one pair after another, each for a `turn`."""
    turn: int = MAX_DURATION

    @property
    def erlangs(self) -> float:
        return self.rate * self.holding / SECOND

    def pair(self, random: Random, time: int = 0) -> tuple[Name, Name]:
        if self.hot_spots:
            one, other = self.hot_spots[(time - self.start) // self.turn % len(self.hot_spots)]
            return (one, other) if random.getrandbits(1) else (other, one)
        while True:
            source, destination = random.choice(self.sources), random.choice(self.destinations)
            if source != destination:
                return source, destination


class Traffic(NamedTuple):
    flows: tuple[Flow, ...]
    calls: int | None = None
    duration: int | None = None
    warmup: int = 0

    def expected_calls(self) -> int:
        """With the warm-up; an estimate unless `calls` ends the run."""

        def until_stop(flow: Flow) -> float:
            ends = [end for end in (flow.stop, self.duration) if end is not None]
            return flow.rate * max(0, min(ends, default=MAX_DURATION * 10**6) - flow.start) / SECOND

        most = round(sum(map(until_stop, self.flows))) + (self.warmup if self.duration else 0)
        return most if self.calls is None else min(most, self.calls + self.warmup)

    def expected_duration(self) -> int:
        """From the first arrival to the last."""
        wanted, time = self.expected_calls(), 0.0
        changes = sorted({at for flow in self.flows for at in (flow.start, flow.stop) if at is not None})
        for begin, end in pairwise([*changes, inf]):
            rate = sum(flow.rate for flow in self.flows if flow.start <= begin < (flow.stop or inf)) / SECOND
            if rate and wanted > 0:
                time = min(begin + wanted / rate, end)
                wanted -= round(rate * (time - begin))
        return round(time)


class Arrival(NamedTuple):
    time: int
    number: int
    """Counted calls are numbered from 1; the warm-up runs up to 0."""
    flow: int
    holding: int
    call: Call


def arrivals(traffic: Traffic, seed: int, id_prefix: str = "") -> Iterator[Arrival]:
    """In order of time, which counts from the first arrival."""
    randoms = [Random(f"{seed}/traffic/{index}") for index in range(len(traffic.flows))]
    gaps = [random.expovariate(flow.rate) * SECOND for flow, random in zip(traffic.flows, randoms, strict=True)]
    lead = min((gap for flow, gap in zip(traffic.flows, gaps, strict=True) if not flow.start), default=0)
    streams = [
        _times(flow, index, randoms[index], flow.start + gaps[index] - (0 if flow.start else lead))
        for index, flow in enumerate(traffic.flows)
    ]
    counting_from = 0
    for number, (time, index) in enumerate(merge(*streams), start=1 - traffic.warmup):
        if number == 1 and traffic.warmup:
            counting_from = time
        if traffic.calls is not None and number > traffic.calls:
            return
        if traffic.duration is not None and number > 0 and time >= counting_from + traffic.duration:
            return
        flow, random = traffic.flows[index], randoms[index]
        source, destination = flow.pair(random, time)
        holding = min(max(1, round(random.expovariate(1) * flow.holding)), MAX_DURATION) if flow.holding else 0
        bandwidth, *bounds = (ends and random.randint(*ends) for ends in chain([flow.bandwidth], flow.bounds))
        assert bandwidth is not None
        call_id = f"{id_prefix}{number}" if number > 0 else f"{id_prefix}w{number + traffic.warmup}"
        call = Call(call_id, source, destination, bandwidth, bounds_of(*bounds), number > 0, not holding)
        yield Arrival(time, number, index, holding, call)


def _times(flow: Flow, index: int, random: Random, time: float) -> Iterator[tuple[int, int]]:
    while flow.stop is None or time < flow.stop:
        yield round(time), index
        time += random.expovariate(flow.rate) * SECOND
