"""The size of a message on the wire. The simulator needs it for every one, and most need no encoding."""

from functools import lru_cache

from agentd.model.adverts import NodeState
from agentd.model.calls import Call
from agentd.model.dtl import Step
from agentd.model.feedback import Load
from agentd.model.messages import Connect, Flood, Release, Setup, Signal
from agentd.model.names import DEFAULT_LINK_ID
from agentd.model.qos import Metrics
from agentd.wire.encode import encode

# Every field here has a tag of one byte, and one that is 0 or empty is left out.
_VARINT = [1 + max(bits - 1, 0) // 7 for bits in range(65)]
_NUMBER = [0, *(1 + size for size in _VARINT[1:])]
_FIXED = 9
_SHORT = 128
"""Below this, a length takes one byte."""
_LONGEST_NUMBER = _NUMBER[-1]
_MOST_REMEMBERED = 2**10

_known: dict[int, tuple[object, int]] = {}
"""By identity, the sizes of what is passed from hop to hop unchanged. To hash it takes as long as to measure it."""


def signal_size(signal: Signal) -> int:
    """Equal to `len(encode(signal))`."""
    if type(signal) is Release:
        reference, block, _ = signal
        return 4 + _NUMBER[reference.bit_length()] if block is None else len(encode(signal))
    if type(signal) is Connect:
        reference, path, spent, crankbacks, loads, ip = signal
        size = (_known.get(id(path)) or _remember(path, _names(path)))[1]
        if loads or ip:
            size += sum(map(_load, loads)) + _text(ip)
    else:
        assert type(signal) is Setup
        reference, call, stack, visited, spent, extra_hops, retries, crankbacks, predict, doubted, feedback, price = (
            signal
        )
        size = (_known.get(id(call)) or _remember(call, _call(call)))[1]
        if not size or doubted or not predict:
            return len(encode(signal))
        size += _names(visited) + _NUMBER[retries.bit_length()]
        if extra_hops or feedback or price:
            size += _NUMBER[extra_hops.bit_length()] + 2 * feedback + _NUMBER[price.bit_length()]
        for group, steps, active, quota, _, _ in stack:
            if quota:
                return len(encode(signal))
            dtl = (_known.get(id(steps)) or _remember(steps, sum(map(_step, steps))))[1] + _NUMBER[active.bit_length()]
            if group:
                dtl += _text(group)
            size += dtl + 2 if dtl < _SHORT else _nested(dtl)
    delay, jitter, cost, hops = spent
    size += _VARINT[delay.bit_length()] + _VARINT[jitter.bit_length()] + _VARINT[cost.bit_length()]
    size += _VARINT[hops.bit_length()] + 2 + _NUMBER[reference.bit_length()]
    if crankbacks:
        size += _NUMBER[crankbacks.bit_length()]
    return size + 4 if size + 2 < _SHORT else _nested(_nested(size))


def flood_size(flood: Flood) -> int:
    """Equal to `len(encode(flood))`."""
    ((writer, _, _), (boot, counter), body), lifetime, _ = flood
    if type(body) is not NodeState or not boot or not lifetime:
        return len(encode(flood))
    size = (_known.get(id(body.outline)) or _remember(body.outline, _without_bandwidths(body)))[1]
    if not size:
        return len(encode(flood))
    for edge in body.links:
        size += _NUMBER[edge.bandwidth.bit_length()]
    return _nested(_nested(_text(writer) + 2 * _FIXED + _NUMBER[counter.bit_length()] + _nested(size)))


def _remember(value: object, size: int) -> tuple[object, int]:
    if len(_known) >= _MOST_REMEMBERED:
        _known.clear()
    known = _known[id(value)] = value, size
    return known


def _call(call: Call) -> int:
    """0 for one that has to be encoded."""
    call_id, _, destination, bandwidth, bounds, counted, probe, match = call
    if bounds or match:
        return 0
    return _nested(_names((call_id, destination)) + _NUMBER[bandwidth.bit_length()] + 2 * (counted + probe))


def _without_bandwidths(state: NodeState) -> int:
    """0 if a bandwidth could change how many bytes a link's length takes."""
    size = _NUMBER[state.priority.bit_length()]
    for edge, far_leader in zip(state.links, state.far_leaders, strict=True):
        label = 0 if edge.id.label == DEFAULT_LINK_ID else _text(edge.id.label)
        qos = _nested(_NUMBER[edge.capacity.bit_length()] + _metrics(edge.metrics))
        link = _text(edge.id.head) + label + qos + _text(far_leader)
        if link + _LONGEST_NUMBER >= _SHORT:
            return 0
        size += _nested(link)
    return size


def _nested(size: int) -> int:
    return 1 + _VARINT[size.bit_length()] + size


def _load(load: Load) -> int:
    free, price, usual_price, turnover, hops = load
    size = _NUMBER[free.bit_length()] + _NUMBER[price.bit_length()] + _NUMBER[usual_price.bit_length()]
    return 2 + size + _NUMBER[turnover.bit_length()] + _NUMBER[(hops - 1).bit_length()]


def _text(text: str) -> int:
    return _nested(len(text)) if text else 0


def _names(names: tuple[str, ...]) -> int:
    """Names and ids are ASCII, and nearly always short enough for a length of one byte."""
    letters = len("".join(names))
    return letters + 2 * len(names) if letters < _SHORT else sum(map(_text, names))


@lru_cache(maxsize=2**14)
def _metrics(metrics: Metrics) -> int:
    return _nested(sum(_VARINT[value.bit_length()] for value in metrics)) if metrics else 0


@lru_cache(maxsize=2**14)
def _step(step: Step) -> int:
    (kind, tail, head, label, _), expected, estimate, variance = step
    size = _text(tail) + _text(head) + _metrics(expected) + _metrics(estimate)
    if kind or label != DEFAULT_LINK_ID:
        size += _NUMBER[kind.bit_length()] + _text(label)
    return _nested(size + (_nested(8 * len(variance)) if variance else 0))
