"""Values to protobuf."""

from collections.abc import Mapping
from functools import lru_cache

from agentd.model.adverts import NodeState, Summary
from agentd.model.calls import Cause
from agentd.model.dtl import Step
from agentd.model.edges import Edge, EdgeKind
from agentd.model.feedback import Loads
from agentd.model.messages import Block, Connect, Flood, Leader, Message, Release, Resend, Setup
from agentd.model.names import DEFAULT_LINK_ID, Name
from agentd.model.qos import METRIC_NAMES, Bounds, Qos
from agentd.wire import peer_pb2 as pb

PROTOCOL_VERSION = 1
CAUSES: Mapping[Cause, pb.Block.Cause.ValueType] = {
    cause: pb.Block.Cause.Value(f"CAUSE_{cause.name}") for cause in Cause if cause is not Cause.LEASE
}
KINDS: Mapping[EdgeKind, pb.Step.Kind.ValueType] = {kind: pb.Step.Kind.Value(f"KIND_{kind.name}") for kind in EdgeKind}


def encode(message: Message) -> bytes:
    """A batch of one. Protobuf merges messages that are joined, so these add up to a larger batch."""
    batch = pb.Batch()
    out = batch.messages.add()
    match message:
        case Setup():
            _setup(out.setup, message)
        case Connect():
            connect = out.connect
            connect.reference, connect.crankbacks = message.reference, message.crankbacks
            connect.path.extend(message.path)
            connect.spent.extend(message.spent)
            _loads(connect, message.loads)
            if message.destination_ip:
                connect.destination_ip = message.destination_ip
        case Release():
            out.release.reference = message.reference
            if message.block is not None:
                _block(out.release.block, message.block)
                _loads(out.release, message.loads)
        case Flood():
            _flood(out.flood, message)
        case Leader():
            out.leader = message.name
        case Resend():
            out.resend.SetInParent()
    return batch.SerializeToString()


def _setup(out: pb.Setup, setup: Setup) -> None:
    out.reference, out.extra_hops = setup.reference, setup.extra_hops
    out.retries_left, out.crankbacks = setup.retries_left, setup.crankbacks
    out.visited.extend(setup.visited)
    out.spent.extend(setup.spent)
    call = out.call
    call.id, _, call.destination, call.bandwidth, bounds, call.counted, call.probe, match = setup.call
    if match is not None:
        call.match.protocol, call.match.port, call.match.source_ip = match
    if bounds:
        _bounds(call.bounds, bounds)
    if setup.doubted or not setup.predict:
        out.prediction_off, out.doubted = not setup.predict, setup.doubted
    if setup.feedback or setup.price:
        out.feedback, out.price = setup.feedback, setup.price
    for group, steps, active, quota, start, lead in setup.stack:
        dtl = out.stack.add(group=group, active=active)
        dtl.MergeFromString(b"".join(map(_list_of_one, steps)))
        if quota:
            _bounds(dtl.quota, quota)
            dtl.start.extend(start)
            dtl.lead.extend(lead)


@lru_cache(maxsize=1024)
def _list_of_one(step: Step) -> bytes:
    """Call after call takes the same few steps, which are most of a SETUP."""
    dtl = pb.Dtl()
    _step(dtl.steps.add(), step)
    return dtl.SerializeToString()


def _loads(out: pb.Connect | pb.Release, loads: Loads) -> None:
    for free, price, usual_price, turnover, hops in loads:
        out.loads.add(free=free, price=price, usual_price=usual_price, turnover=turnover, more_hops=hops - 1)


def _bounds(out: pb.Bounds, bounds: Bounds) -> None:
    for field, bound in zip(METRIC_NAMES, bounds, strict=False):
        if bound is not None:
            setattr(out, field, bound)


def _step(out: pb.Step, step: Step) -> None:
    edge, expected, estimate, variance = step
    out.tail, out.head = edge.tail, edge.head
    if edge.kind or edge.label != DEFAULT_LINK_ID:
        out.kind, out.label = KINDS[edge.kind], edge.label
    out.expected.extend(expected)
    if estimate or variance:
        out.estimate.extend(estimate)
        out.variance.extend(variance)


def _block(out: pb.Block, block: Block) -> None:
    out.cause, out.leave_out = CAUSES[block.cause], block.leave_out
    out.retries_left, out.crankbacks = block.retries_left, block.crankbacks
    out.predicted, out.doubted, out.detail = block.predicted, block.doubted, block.detail
    _step(out.step, Step(block.edge, ()))
    for step in block.needs:
        _step(out.needs.add(), step)


def _flood(out: pb.Flood, flood: Flood) -> None:
    (out.writer, out.group, out.port), (out.boot, out.counter), body = flood.advert
    out.lifetime, out.distance = flood.lifetime, flood.distance
    if isinstance(body, Summary):
        _summary(out.summary, body)
    elif body is not None:
        out.node.SetInParent()
        _state(out.node, body, {})


def _state(out: pb.NodeState | pb.Summary, state: NodeState, ports: Mapping[Name, int]) -> None:
    out.priority = state.priority
    for edge, far_leader in zip(state.links, state.far_leaders, strict=True):
        _, tail, head, label, _ = edge.id
        link = out.links.add(port=ports.get(tail, 0), neighbor=head, far_leader=far_leader)
        if label != DEFAULT_LINK_ID:
            link.id = label
        _qos(link.qos, edge)


def _summary(out: pb.Summary, summary: Summary) -> None:
    ports = {port: index for index, port in enumerate(summary.ports)}
    _state(out, summary, ports)
    out.keep, out.revision = summary.keep, summary.revision
    out.ports.extend(summary.ports)
    out.mean.extend(summary.mean)
    out.variance.extend(summary.variance)
    interior = summary.interior
    out.interior.decoder, out.interior.data = interior.decoder, interior.data
    _qos(out.interior.default, interior.default)
    for port, inward, outward in interior.spokes:
        spoke = out.interior.spokes.add(port=ports[port])
        _qos(spoke.inward, inward)
        _qos(spoke.outward, outward)
    for entry, exit_, qos in interior.bypasses:
        _qos(out.interior.bypasses.add(entry=ports[entry], exit=ports[exit_]).qos, qos)
    if interior.stretch_rule is not None:
        out.interior.stretch_weights.extend(interior.stretch_rule.weights)
        out.interior.stretch_conservative = interior.stretch_rule.conservative


def _qos(out: pb.Qos, qos: Qos | Edge) -> None:
    out.bandwidth, out.capacity = qos.bandwidth, qos.capacity
    out.metrics.extend(qos.metrics)
    if isinstance(qos, Qos):
        out.stretch = qos.stretch
