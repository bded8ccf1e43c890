"""The calls that a lab offers. They follow from the file and the seed alone, never from how they fare."""

from collections.abc import Iterator, Sequence
from heapq import merge
from itertools import count, pairwise
from math import inf
from random import Random
from typing import NamedTuple

from agentd.model.calls import Call
from agentd.model.names import Name
from agentd.model.qos import Bounds, bounds_of
from agentd.model.tuples import packed
from agentd.model.units import MAX_DURATION, SECOND
from agentd.network.flow import Flow

__all__ = ["Arrival", "Flow", "Request", "Traffic", "arrivals"]


class Request(NamedTuple):
    """A call before it has a number."""

    time: int
    flow: int
    holding: int
    source: Name
    destination: Name
    bandwidth: int
    bounds: Bounds


class Traffic(NamedTuple):
    flows: tuple[Flow, ...]
    calls: int | None = None
    duration: int | None = None
    warmup: int = 0
    replayed: Sequence[Request] = ()
    """If there are any, these are the calls, over and over, and the one flow only sums them up."""

    def expected_calls(self) -> int:
        """With the warm-up; an estimate unless `calls` ends the run."""
        if self.replayed and self.calls is not None:
            return self.calls + self.warmup

        def until_stop(flow: Flow) -> float:
            ends = [end for end in (flow.stop, self.duration) if end is not None]
            return flow.rate * max(0, min(ends, default=MAX_DURATION * 10**6) - flow.start) / SECOND

        most = round(sum(map(until_stop, self.flows))) + (self.warmup if self.duration else 0)
        return most if self.calls is None else min(most, self.calls + self.warmup)

    def expected_duration(self) -> int:
        """From the first arrival to the last."""
        wanted, time = self.expected_calls(), 0.0
        if wanted <= len(self.replayed):
            return self.replayed[wanted - 1].time if wanted else 0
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
    requests = _repeated(traffic) if traffic.replayed else _drawn(traffic.flows, seed)
    counting_from = 0
    for number, request in enumerate(requests, start=1 - traffic.warmup):
        time, flow, holding, source, destination, bandwidth, bounds = request
        if number == 1 and traffic.warmup:
            counting_from = time
        if traffic.calls is not None and number > traffic.calls:
            return
        if traffic.duration is not None and number > 0 and time >= counting_from + traffic.duration:
            return
        call_id = f"{id_prefix}{number}" if number > 0 else f"{id_prefix}w{number + traffic.warmup}"
        call = packed(Call, (call_id, source, destination, bandwidth, bounds, number > 0, not holding, None))
        yield packed(Arrival, (time, number, flow, holding, call))


def _repeated(traffic: Traffic) -> Iterator[Request]:
    period = round(len(traffic.replayed) * SECOND / traffic.flows[0].rate)
    for offset in count(0, period):
        for request in traffic.replayed:
            yield request._replace(time=request.time + offset)


def _drawn(flows: Sequence[Flow], seed: int) -> Iterator[Request]:
    randoms = [Random(f"{seed}/traffic/{index}") for index in range(len(flows))]
    gaps = [random.expovariate(flow.rate) * SECOND for flow, random in zip(flows, randoms, strict=True)]
    lead = min((gap for flow, gap in zip(flows, gaps, strict=True) if not flow.start), default=0)
    streams = [
        _times(flow, index, randoms[index], flow.start + gaps[index] - (0 if flow.start else lead))
        for index, flow in enumerate(flows)
    ]
    bounded = [any(flow.bounds) for flow in flows]
    for time, index in merge(*streams):
        flow, random = flows[index], randoms[index]
        source, destination = flow.pair(random, time)
        holding, bandwidth = flow.holding_time(random), flow.size(random)
        bounds = bounds_of(*(ends and random.randint(*ends) for ends in flow.bounds)) if bounded[index] else ()
        yield packed(Request, (time, index, holding, source, destination, bandwidth, bounds))


def _times(flow: Flow, index: int, random: Random, time: float) -> Iterator[tuple[int, int]]:
    while flow.stop is None or time < flow.stop:
        yield round(time), index
        time += random.expovariate(flow.rate) * SECOND
