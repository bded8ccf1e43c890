"""Protobuf to values. Nothing that a peer sends gets past here unless the Router can work with it."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from ipaddress import IPv4Address

from google.protobuf.message import DecodeError

from agentd.model.adverts import Advert, AdvertKey, NodeState, Summary, Version
from agentd.model.calls import Call, check_call_id
from agentd.model.dtl import Dtl, Step
from agentd.model.edges import BUNDLE, Edge, EdgeId, EdgeKind, leaving, link_id
from agentd.model.feedback import Load
from agentd.model.interior import Bypass, Interior, Spoke
from agentd.model.matches import Match, parse_match
from agentd.model.messages import (
    BadMessage,
    Block,
    Connect,
    Flood,
    Leader,
    Message,
    Release,
    Resend,
    Setup,
    plain_detail,
)
from agentd.model.names import DEFAULT_LINK_ID, Name, beneath, check_link_id, check_name
from agentd.model.qos import HOPS, UNLIMITED, ZERO, Bounds, Metrics, Qos, StretchRule, bounds_of
from agentd.model.units import MAX_DURATION
from agentd.plugin.answers import Nonsense, checked_interior
from agentd.wire import peer_pb2 as pb
from agentd.wire.encode import CAUSES, KINDS

_CAUSES = {number: cause for cause, number in CAUSES.items()}
_KINDS = {number: kind for kind, number in KINDS.items()}
_LARGEST_KNOWN_STEP = 512

# The same few names come again and again; this checks each once, and keeps one copy of it.
_name = lru_cache(maxsize=16384)(check_name)


def parse_batch(data: bytes) -> pb.Batch:
    try:
        return pb.Batch.FromString(data)
    except DecodeError:
        raise BadMessage("a batch is not valid protobuf") from None


def decode(message: pb.Message) -> Message:
    kind = message.WhichOneof("kind")
    try:
        match kind:
            case "flood":
                return _flood(message.flood)
            case "setup":
                return _setup(message.setup)
            case "connect":
                connect = message.connect
                return Connect(
                    connect.reference,
                    _path(connect.path),
                    _metrics(connect.spent),
                    _amount(connect.crankbacks),
                    tuple(map(_load, connect.loads)),
                    connect.destination_ip and _ip(connect.destination_ip),
                )
            case "release":
                release = message.release
                if not release.HasField("block"):
                    return Release(release.reference)
                return Release(release.reference, _block(release.block), tuple(map(_load, release.loads)))
            case "leader":
                return Leader(_name(message.leader))
            case "resend":
                return Resend()
    except (ValueError, Nonsense) as flaw:
        raise BadMessage(f"a bad {kind}: {flaw}") from None
    raise BadMessage("a message is empty, or of a kind that this version does not know")


def _require(holds: object, flaw: str) -> None:
    if not holds:
        raise ValueError(flaw)


def _amount(number: int) -> int:
    _require(number <= UNLIMITED, "a number is too large")
    return number


def _metrics(values: Iterable[int]) -> Metrics:
    metrics = tuple(values)
    _require(len(metrics) == len(ZERO) and max(metrics) <= UNLIMITED, "its metrics are missing or too large")
    return metrics


def _path(names: Iterable[str]) -> tuple[Name, ...]:
    path = tuple(map(_name, names))
    _require(path, "it lists no nodes")
    return path


def _label(label: str) -> str:
    return label if label == BUNDLE else check_link_id(label) if label else DEFAULT_LINK_ID


def _setup(setup: pb.Setup) -> Setup:
    visited, given = _path(setup.visited), setup.call
    _require(0 < given.bandwidth <= UNLIMITED, "its bandwidth is out of range")
    bounds = _bounds(given.bounds) if given.HasField("bounds") else ()
    call = Call(
        check_call_id(given.id),
        visited[0],
        _name(given.destination),
        given.bandwidth,
        bounds,
        given.counted,
        given.probe,
        _match(given.match) if given.HasField("match") else None,
    )
    stack = tuple(map(_dtl, setup.stack))
    spent, extra_hops = _metrics(setup.spent), _amount(setup.extra_hops)
    _require(
        all(not dtl.quota or [q is None for q in dtl.quota] == [b is None for b in bounds] for dtl in stack),
        "its quotas are not for the metrics that it bounds",
    )
    progress = setup.retries_left, _amount(setup.crankbacks), not setup.prediction_off, setup.doubted
    return Setup(
        setup.reference, call, stack, visited, spent, extra_hops, *progress, setup.feedback, _amount(setup.price)
    )


def _match(match: pb.Match) -> Match:
    return parse_match(f"{match.protocol}:{match.port}")._replace(source_ip=match.source_ip and _ip(match.source_ip))


def _ip(text: str) -> str:
    try:
        return str(IPv4Address(text))
    except ValueError:
        raise ValueError("an address is not IPv4") from None


def _load(load: pb.Load) -> Load:
    _require(load.price and load.usual_price and 0 < load.turnover <= MAX_DURATION, "a load is out of range")
    return Load(*map(_amount, (load.free, load.price, load.usual_price, load.turnover, load.more_hops + 1)))


def _bounds(bounds: pb.Bounds) -> Bounds:
    return bounds_of(**{field.name: _amount(amount) for field, amount in bounds.ListFields()})


def _dtl(dtl: pb.Dtl) -> Dtl:
    _require(dtl.active < len(dtl.steps), "a transit list has no step left")
    plain = Dtl(dtl.group and _name(dtl.group), tuple(map(_step, dtl.steps)), dtl.active)
    if not dtl.HasField("quota") or not (quota := _bounds(dtl.quota)):
        return plain
    return plain._replace(quota=quota, start=_metrics(dtl.start), lead=_metrics(dtl.lead) if dtl.lead else ())


def _step(step: pb.Step) -> Step:
    """Call after call takes the same few steps, which are most of a SETUP."""
    data = step.SerializeToString()
    return _known_step(data) if len(data) <= _LARGEST_KNOWN_STEP else _new_step(step)


@lru_cache(maxsize=1024)
def _known_step(data: bytes) -> Step:
    return _new_step(pb.Step.FromString(data))


def _new_step(step: pb.Step) -> Step:
    estimate = _metrics(step.estimate) if step.estimate else ()
    return Step(_edge_id(step), _metrics(step.expected), estimate, _variance(step.variance) if step.variance else ())


def _variance(values: Iterable[float]) -> tuple[float, ...]:
    variance = tuple(values)
    _require(len(variance) == len(ZERO) and all(0 <= one <= UNLIMITED**2 for one in variance), "its variance is bad")
    return variance


def _edge_id(step: pb.Step) -> EdgeId:
    _require(step.kind in _KINDS, "a step is of an unknown kind")
    kind = _KINDS[step.kind]
    head = "" if kind is EdgeKind.LAST_LEG else _name(step.head)
    return EdgeId(kind, _name(step.tail), head, _label(step.label) if kind is EdgeKind.LINK else _name(step.label))


def _block(block: pb.Block) -> Block:
    _require(block.cause in _CAUSES, "its cause is unknown")
    needs = tuple(map(_step, block.needs))
    progress = block.retries_left, _amount(block.crankbacks), block.predicted, block.doubted
    return Block(
        _CAUSES[block.cause], _edge_id(block.step), block.leave_out, needs, *progress, plain_detail(block.detail)
    )


def _flood(flood: pb.Flood) -> Flood:
    writer, group, port = key = AdvertKey(
        _name(flood.writer), flood.group and _name(flood.group), flood.port and _name(flood.port)
    )
    _require(
        beneath(writer, group) and (not port or (group and beneath(port, group))),
        "its key is not of one group",
    )
    _require(flood.lifetime <= MAX_DURATION and flood.counter <= UNLIMITED, "its lifetime or version is too large")
    _require(port or not flood.distance, "only a variant has a distance")
    body: NodeState | None = None
    if kind := flood.WhichOneof("body"):
        _require((kind == "summary") == bool(group), "its body does not match its key")
        body = _summary(key, flood.summary) if group else _node(writer, flood.node)
        _require(len(body.link_ids) == len(body.links), "it lists a link twice")
    return Flood(Advert(key, Version(flood.boot, flood.counter), body), flood.lifetime, _amount(flood.distance))


def _node(writer: Name, node: pb.NodeState) -> NodeState:
    _require(all(link.id != BUNDLE for link in node.links), "only a summary has bundles")
    links = tuple(_link(writer, writer, link) for link in node.links)
    return NodeState(node.priority, links, _far_leaders(node.links))


def _far_leaders(links: Iterable[pb.Link]) -> tuple[Name, ...]:
    return tuple(link.far_leader and _name(link.far_leader) for link in links)


def _link(tail: Name, vertex: str, link: pb.Link) -> Edge:
    head = _name(link.neighbor)
    bandwidth, capacity, metrics, _ = _qos(link.qos)
    _require(head != tail and metrics[HOPS] == 1, "a link is not one hop to another node")
    return Edge(link_id(tail, head, _label(link.id)), vertex, head, bandwidth, capacity, metrics)


def _qos(qos: pb.Qos) -> Qos:
    return Qos(_amount(qos.bandwidth), _amount(qos.capacity), _metrics(qos.metrics), qos.stretch)


def _port(ports: Sequence[Name], index: int) -> Name:
    _require(index < len(ports), "it names a port that it does not list")
    return ports[index]


def _summary(key: AdvertKey, summary: pb.Summary) -> Summary:
    ports = _path(summary.ports)
    links = tuple(_link(_port(ports, link.port), leaving(_port(ports, link.port)), link) for link in summary.links)
    _require(list(ports) == sorted({edge.id.tail for edge in links}), "its ports are not those of its links")
    _require(not key.port or key.port in ports, "it is the variant of no port")
    _require(
        all(beneath(edge.id.tail, key.group) and not beneath(edge.id.head, key.group) for edge in links),
        "a link does not leave its group",
    )
    return Summary(
        summary.priority,
        links,
        _far_leaders(summary.links),
        ports,
        _interior(ports, summary.interior),
        _metrics(summary.mean),
        _variance(summary.variance),
        summary.keep,
        summary.revision,
    )


def _interior(ports: Sequence[Name], interior: pb.Interior) -> Interior:
    weights = tuple(interior.stretch_weights)
    unchecked = Interior(
        _qos(interior.default),
        tuple(Spoke(_port(ports, one.port), _qos(one.inward), _qos(one.outward)) for one in interior.spokes),
        tuple(Bypass(_port(ports, one.entry), _port(ports, one.exit), _qos(one.qos)) for one in interior.bypasses),
        interior.decoder,
        interior.data,
        StretchRule(weights, interior.stretch_conservative) if weights else None,
    )
    return checked_interior(unchecked, frozenset(ports))
