"""The size of a message on the wire. The simulator needs it for every one, and most need no encoding."""

from functools import lru_cache

from agentd.model.adverts import NodeState
from agentd.model.dtl import Step
from agentd.model.edges import EdgeId
from agentd.model.feedback import Load
from agentd.model.messages import Connect, Flood, Release, Setup, Signal
from agentd.model.names import DEFAULT_LINK_ID
from agentd.model.qos import Metrics
from agentd.wire.encode import encode

# Every field here has a tag of one byte, and one that is 0 or empty is left out.
_VARINT = [1 + max(bits - 1, 0) // 7 for bits in range(65)]
_NUMBER = [0, *(1 + size for size in _VARINT[1:])]
_FIXED = 9


def signal_size(signal: Signal) -> int:
    """Equal to `len(encode(signal))`."""
    size = _NUMBER[signal.reference.bit_length()]
    if type(signal) is Release and signal.block is None:
        return size + 4
    if type(signal) is Connect:
        size += _names(signal.path) + _metrics(signal.spent) + _NUMBER[signal.crankbacks.bit_length()]
        if signal.loads:
            size += sum(map(_load, signal.loads))
        if signal.destination_ip:
            size += _text(signal.destination_ip)
    elif type(signal) is Setup and not signal.call.bounds and signal.predict and not signal.doubted:
        _, call, stack, visited, spent, extra_hops, retries_left, crankbacks, _, _, feedback, price = signal
        size += 2 * feedback + _NUMBER[price.bit_length()]
        size += _names(visited) + _metrics(spent) + _NUMBER[extra_hops.bit_length()]
        size += _NUMBER[retries_left.bit_length()] + _NUMBER[crankbacks.bit_length()]
        call_id, _, destination, bandwidth, _, counted, probe, match = call
        if match is not None:
            return len(encode(signal))
        size += _nested(_names((call_id, destination)) + _NUMBER[bandwidth.bit_length()] + 2 * (counted + probe))
        for group, steps, active, quota, _, _ in stack:
            if quota:
                return len(encode(signal))
            size += _nested(_text(group) + sum(map(_step, steps)) + _NUMBER[active.bit_length()])
    else:
        return len(encode(signal))
    return _nested(_nested(size))


def flood_size(flood: Flood) -> int:
    """Equal to `len(encode(flood))`."""
    (writer, _, _), (boot, counter), body = flood.advert
    if type(body) is not NodeState or not boot or not flood.lifetime:
        return len(encode(flood))
    size = _NUMBER[body.priority.bit_length()]
    for (edge, _, _, bandwidth, capacity, metrics, _), leader in zip(body.links, body.far_leaders, strict=True):
        size += _link(edge, _NUMBER[bandwidth.bit_length()], capacity, metrics, leader)
    return _nested(_nested(_text(writer) + 2 * _FIXED + _NUMBER[counter.bit_length()] + _nested(size)))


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
    letters = sum(map(len, names))
    return letters + 2 * len(names) if letters < 128 else sum(map(_text, names))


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


@lru_cache(maxsize=2**14)
def _link(edge: EdgeId, bandwidth_size: int, capacity: int, metrics: Metrics, far_leader: str) -> int:
    label = 0 if edge.label == DEFAULT_LINK_ID else _text(edge.label)
    qos = _nested(bandwidth_size + _NUMBER[capacity.bit_length()] + _metrics(metrics))
    return _nested(_text(edge.head) + label + qos + _text(far_leader))
