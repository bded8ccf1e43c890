"""Asks a plugin, and checks its answer. Nonsense raises, just as a fault in the plugin would."""

from collections.abc import Sequence
from math import isfinite, isnan
from numbers import Real
from operator import index

from agentd.model.edges import Edge, EdgeId
from agentd.model.interior import Bypass, Interior, Spoke, Table, Variants
from agentd.model.names import Name, check_name, quoted
from agentd.model.qos import UNLIMITED, ZERO, Qos, StretchRule
from agentd.model.tuples import packed
from agentd.model.view import Route, View
from agentd.plugin.kinds import (
    Admission,
    Aggregation,
    Crankback,
    Estimate,
    Feedback,
    Offer,
    Path,
    Proportioning,
    Query,
    Reading,
    Share,
    Trigger,
)

MAX_DATA = 1_000_000


class Nonsense(Exception):
    """A plugin's answer breaks its interface."""


def _integer(value: object, what: str, least: int, most: int) -> int:
    """Takes numpy's integers too; a float would fail only later, on the wire."""
    if type(value) is int and least <= value <= most:
        return value
    try:
        number = index(value)  # type: ignore[arg-type]
    except TypeError:
        number = None
    if number is None or isinstance(value, bool) or not least <= number <= most:
        raise Nonsense(f"{what} must be an integer from {least} to {most}, not {quoted(value)}")
    return number


def due(trigger: Trigger, reading: Reading) -> int | None:
    when = trigger.due(reading)
    return None if when is None else _checked_time(when)


def value(trigger: Trigger, reading: Reading) -> int:
    return _checked_value(trigger.value(reading), reading.capacity)


def advertise(trigger: Trigger, reading: Reading) -> tuple[int, int | None]:
    """`value`, and then `due` for the link as it will stand. The advert meets any demand for one now."""
    now, free, capacity, _, _, _ = reading
    bandwidth = trigger.value(reading)
    if bandwidth is not free:
        bandwidth = _checked_value(bandwidth, capacity)
    when = trigger.due(packed(Reading, (now, free, capacity, free, bandwidth, now)))
    return bandwidth, None if when is None or (when := _checked_time(when)) <= now else when


def _checked_time(when: object) -> int:
    return _integer(when, "the time that `due` returns", -UNLIMITED, UNLIMITED)


def _checked_value(bandwidth: object, capacity: int) -> int:
    return _integer(bandwidth, "the bandwidth that `value` returns", 0, capacity)


def admit(admission: Admission, offer: Offer) -> bool:
    answer = admission.admit(offer)
    if answer is True:
        return True
    if answer not in (True, False):
        raise Nonsense(f"`admit` must return True or False, not {quoted(answer)}")
    return bool(answer)


def route(path: Path, view: View, query: Query) -> tuple[Edge, ...] | None:
    return _edges(path.route(view, query), view, query)


def hear(path: Path, feedback: Feedback) -> None:
    path.hear(feedback)


def choose(proportioning: Proportioning, view: View, query: Query) -> tuple[Edge, ...] | None:
    return _edges(proportioning.choose(view, query), view, query)


def outcome(proportioning: Proportioning, query: Query, route: Route, blocked_at: EdgeId | None) -> None:
    proportioning.outcome(query, route, blocked_at)


def ended(proportioning: Proportioning, query: Query, route: Route, held: int) -> None:
    proportioning.ended(query, route, held)


def shares(proportioning: Proportioning) -> dict[Name, list[Share]]:
    def checked(share: Share) -> Share:
        blocking, capacity = (None if figure is None else _amount(figure) for figure in share[2:])
        return Share([EdgeId(*edge) for edge in share.route], _amount(share.share), blocking, capacity)

    return {
        check_name(destination): [checked(Share(*share)) for share in candidates]
        for destination, candidates in proportioning.shares().items()
    }


def limit(crankback: Crankback, quota: int, steps: Sequence[Estimate], active: int) -> int | None:
    answer = crankback.limit(quota, steps, active)
    if answer is None:
        return None
    if not isinstance(answer, Real) or isinstance(answer, bool) or isnan(answer):
        raise Nonsense(f"`limit` must return a number or None, not {quoted(answer)}")
    return round(max(-UNLIMITED, min(answer, UNLIMITED)))


def _edges(answer: Route | None, view: View, query: Query) -> tuple[Edge, ...] | None:
    if answer is None:
        return None
    if type(answer) is not list and not isinstance(answer, Sequence):
        raise Nonsense(f"a route must be a sequence of edge ids or None, not {quoted(answer)}")
    vertex, avoid, out = query.source, query.avoid, view.edges_out
    seen = {vertex}
    edges = []
    for edge_id in answer:
        for edge in out.get(vertex, ()):
            if edge.id is edge_id or edge.id == edge_id:
                break
        else:
            raise Nonsense(f"the route's step {quoted(edge_id)} is not the id of an edge out of {vertex}")
        vertex = edge.head
        if vertex in seen:
            raise Nonsense(f"the route comes back to {vertex}")
        if avoid and edge_id in avoid:
            raise Nonsense(f"the route uses {edge.id}, which is in `query.avoid`")
        seen.add(vertex)
        edges.append(edge)
    if vertex not in query.targets:
        raise Nonsense(f"the route ends at {vertex}, which is not in `query.targets`")
    return tuple(edges)


def summarise(aggregation: Aggregation, group: View, ports: Sequence[Name]) -> Interior | Variants:
    answer = aggregation.summarise(group, ports)
    known = frozenset(ports)
    if not isinstance(answer, Variants):
        return checked_interior(answer, known)
    if set(answer.interiors) != known:
        raise Nonsense("variants must have one interior for each port")
    keep = None if answer.keep is None else _integer(answer.keep, "the variants' `keep`", 1, 2**31)
    return Variants({port: checked_interior(answer.interiors[port], known) for port in ports}, keep)


def decode(scheme: type[Aggregation], data: bytes, ports: Sequence[Name]) -> Table:
    known = frozenset(ports)
    table = {}
    for (entry, exit_), crossings in scheme.decode(data, ports).items():
        if entry not in known or exit_ not in known or not crossings:
            raise Nonsense(f"`decode` must give crossings between ports, unlike {quoted((entry, exit_))}")
        table[entry, exit_] = [_qos(crossing) for crossing in crossings]
    return table


def checked_interior(interior: object, ports: frozenset[Name]) -> Interior:
    """A copy made of plain values, which equals what a peer will decode."""
    if not isinstance(interior, Interior):
        raise Nonsense(f"`summarise` must return an Interior or Variants, not {quoted(interior)}")
    spokes = tuple(Spoke(port, _qos(inward), _qos(outward)) for port, inward, outward in interior.spokes)
    bypasses = tuple(Bypass(entry, exit_, _qos(qos)) for entry, exit_, qos in interior.bypasses)
    named = [spoke.port for spoke in spokes] + [port for bypass in bypasses for port in bypass[:2]]
    if not ports.issuperset(named) or len({spoke.port for spoke in spokes}) < len(spokes):
        raise Nonsense("spokes and bypasses must name the group's ports, with at most one spoke for each")
    if not (isinstance(interior.decoder, str) and interior.decoder.isascii() and len(interior.decoder) <= 64):
        raise Nonsense("an interior's decoder must be the name of an aggregation plugin")
    if not isinstance(interior.data, bytes) or len(interior.data) > MAX_DATA:
        raise Nonsense(f"an interior's data must be at most {MAX_DATA} bytes")
    rule = interior.stretch_rule
    if rule is not None:
        rule = StretchRule(tuple(map(_amount, rule.weights)), bool(rule.conservative))
        if len(rule.weights) != 1 + len(ZERO) or not any(rule.weights):
            raise Nonsense("a stretch rule weighs bandwidth and each metric, at least one above 0")
    return Interior(_qos(interior.default), spokes, bypasses, interior.decoder, interior.data, rule)


def _qos(qos: Qos) -> Qos:
    if not isinstance(qos, Qos) or len(qos.metrics) != len(ZERO):
        raise Nonsense(f"a crossing must be a Qos with {len(ZERO)} metrics, not {quoted(qos)}")
    bandwidth, capacity, *metrics = (
        _integer(amount, "a crossing's value", 0, UNLIMITED) for amount in (qos.bandwidth, qos.capacity, *qos.metrics)
    )
    return Qos(bandwidth, capacity, tuple(metrics), _amount(qos.stretch))


def _amount(number: float) -> float:
    if not (isfinite(number) and number >= 0):
        raise Nonsense(f"stretch factors, weights and shares must be finite and not negative, unlike {number}")
    return float(number)
