"""Pictures of an agent's state, as records."""

import json
import time
from importlib.metadata import version
from itertools import groupby
from typing import TYPE_CHECKING

from agentd.daemon import records
from agentd.daemon.orders import Order
from agentd.model.adverts import Summary
from agentd.model.calls import Call, CallState
from agentd.model.edges import Edge, EdgeKind
from agentd.model.messages import Flood
from agentd.model.names import Name
from agentd.model.qos import COST, DELAY, HOPS, JITTER, Metrics, bound_on
from agentd.model.units import seconds
from agentd.model.view import Route
from agentd.plugin import answers
from agentd.plugin.options import as_written
from agentd.router.database import Held
from agentd.router.router import Router
from agentd.wire.encode import encode

if TYPE_CHECKING:
    from agentd.daemon.agent import Agent

VERSION = version("qos-agentd")


def status(agent: "Agent") -> records.Status:
    router = agent.router
    return records.Status(
        router.name,
        agent.boot,
        VERSION,
        router.pending,
        router.statistics.topology_changes,
        agent.reloads,
        agent.reload_error,
        [records.Group(*pair) for pair in zip(router.node.levels.groups, router.node.leaders, strict=False)],
        neighbors(agent),
        list(agent.plane.warnings),
    )


def neighbors(agent: "Agent") -> list[records.Neighbor]:
    return [
        records.Neighbor(
            *link.key,
            adjacency.state,
            str(adjacency.settings.address),
            round(time.monotonic() - adjacency.since, 3),
            None if adjacency.stream else adjacency.reason,
            adjacency.stream.queue.floods_queued if adjacency.stream else 0,
            adjacency.stream.floods_received if adjacency.stream else 0,
        )
        for link, adjacency in sorted(agent.adjacencies.items(), key=lambda item: item[0].key)
    ]


def links(agent: "Agent") -> list[records.Link]:
    return [
        records.Link(
            *key,
            link.up,
            link.capacity,
            link.reserved,
            link.last_value if link.up else None,
            seconds(link.metrics[DELAY]),
            seconds(link.metrics[JITTER]),
            link.metrics[COST],
            sum(leg.downstream is link for leg in link.legs.values()),
            agent.adjacencies[link].settings.interface,
        )
        for key, link in sorted(agent.router.links.items())
    ]


def advert_kind(held: Held) -> str:
    return "variant" if held.advert.key.port else "summary" if held.advert.key.group else "node"


def advert_size(held: Held) -> int:
    return len(encode(Flood(held.advert, 1)))


def database(agent: "Agent") -> list[records.Advert]:
    in_order = sorted(
        agent.router.database.held.values(),
        key=lambda held: (held.level, held.advert.key.group, held.advert.key),
    )
    return [_advert(agent.router, agent.now(), held) for held in in_order]


def _advert(router: Router, now: int, held: Held) -> records.Advert:
    key, (boot, counter), body = held.advert
    crossings: list[Edge] = []
    if isinstance(body, Summary):
        decoded = router.views.decoded(key, body)
        crossings = [
            edge for port in body.ports for edge in decoded.starting_at(port) if edge.id.head not in ("", port)
        ]
    return records.Advert(
        advert_kind(held),
        key.group or key.writer,
        key.writer,
        key.port or None,
        boot,
        counter,
        seconds(max(0, held.expires - now)),
        body is None,
        advert_size(held),
        body.priority if body else 0,
        [_edge(edge) for edge in body.links] if body else [],
        list(body.ports) if isinstance(body, Summary) else [],
        [_edge(edge) for edge in crossings],
    )


def _edge(edge: Edge) -> records.Edge:
    kind, tail, head, label, _ = edge.id
    delay, jitter = seconds(edge.metrics[DELAY]), seconds(edge.metrics[JITTER])
    link_id = label if kind is EdgeKind.LINK else None
    return records.Edge(
        tail,
        head,
        link_id,
        edge.bandwidth,
        edge.capacity,
        delay,
        jitter,
        edge.metrics[COST],
        edge.metrics[HOPS],
    )


def own_calls(agent: "Agent") -> list[records.Call]:
    now, orders = agent.now(), agent.orders.open
    return [
        call(own.call, own.state, own.path, own.spent, *lease(orders[call_id], now))
        for call_id, own in agent.router.calls.items()
    ]


def lease(order: Order, now: int) -> tuple[int | None, int | None]:
    """Its length, and what is left of it."""
    length = order.terms.lease
    return length, None if length is None or order.ended is not None else max(0, order.renewed + length - now)


def calls(agent: "Agent") -> list[records.Call]:
    return own_calls(agent) + [
        call(leg.call, CallState.ESTABLISHED if leg.path else CallState.SETUP, leg.path, None)
        for leg in agent.router.legs()
        if leg.upstream is not None
    ]


def call(
    call: Call,
    state: CallState | None,
    path: tuple[Name, ...] | None,
    spent: Metrics | None,
    lease: int | None = None,
    lease_left: int | None = None,
) -> records.Call:
    return records.Call(
        call.id,
        state and state.value,
        list(path) if path else None,
        call.source,
        call.destination,
        call.bandwidth,
        _time(spent[DELAY] if spent else None),
        _time(bound_on(call.bounds, DELAY)),
        _time(bound_on(call.bounds, JITTER)),
        bound_on(call.bounds, COST),
        _time(lease),
        _time(lease_left),
        str(call.match) if call.match else None,
    )


def failures(agent: "Agent") -> list[records.Failure]:
    return [
        records.Failure(
            seconds(agent.now() - failure.time),
            failure.kind.value,
            failure.call.id,
            failure.call.source,
            failure.call.destination,
            failure.call.bandwidth,
            failure.cause.value,
            str(failure.edge) if failure.edge else None,
            failure.advertised,
            failure.free,
        )
        for failure in agent.router.statistics.failures
    ]


def plugins(agent: "Agent") -> list[records.Plugin]:
    host = agent.plugins
    return [
        records.Plugin(
            kind,
            choice.name,
            host.registry.provider(kind, choice.name),
            json.dumps(as_written(choice.options)),
            host.usage(kind).calls,
            host.usage(kind).errors,
            host.usage(kind).time,
        )
        for kind, choice in host.choices.items()
    ]


def proportions(agent: "Agent") -> list[records.Proportion]:
    router = agent.router
    view = router.views.for_routes(router.node.levels.top)
    return [
        records.Proportion(destination, _places(router.name, share.route), *share[1:], view.fits(share.route, 0, ()))
        for destination, shares in sorted(agent.plugins.ask("proportioning", answers.shares).items())
        for share in shares
    ]


def _places(source: Name, route: Route) -> list[Name]:
    """A last leg stands for its group, and a port that is entered and left is named once."""
    return [place for place, _ in groupby([source, *(edge.head or edge.label for edge in route)])]


def _time(duration: int | None) -> float | None:
    return None if duration is None else seconds(duration)
