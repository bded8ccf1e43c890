"""An agent's Prometheus metrics. Every known series is there from the start, so `rate()` sees its first rise."""

import asyncio
import time
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from itertools import accumulate, groupby
from typing import Any

from prometheus_client import CollectorRegistry, ProcessCollector
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily, Metric
from prometheus_client.registry import Collector

from agentd.daemon.agent import Agent
from agentd.daemon.call_feed import SETUP_BUCKETS
from agentd.daemon.inspection import VERSION, advert_kind, advert_size, proportions
from agentd.daemon.limit_usage import limits, refusals, usage
from agentd.daemon.option_labels import options_label
from agentd.model.adverts import Advert, AdvertKey
from agentd.model.calls import CallState, Cause, Change
from agentd.model.units import seconds

SCRAPE_PATIENCE = 10.0
MOST_CANDIDATES = 200
"""Each is up to three series, and a source may have several for every node of the network."""

Samples = float | Mapping[Any, float]
"""One value, or values by their label or tuple of labels."""
Sizes = dict[AdvertKey, tuple[Advert, int]]
_LINK = ("neighbor", "link")


def metrics_registry(agent: Agent) -> CollectorRegistry:
    registry = CollectorRegistry()
    registry.register(_OnTheLoop(agent))
    ProcessCollector(registry=registry)
    return registry


class _OnTheLoop(Collector):
    """Scrapes arrive on threads of their own, and must not walk the Router's state while it changes."""

    def __init__(self, agent: Agent) -> None:
        self._agent = agent
        self._loop = asyncio.get_running_loop()
        self._sizes: Sizes = {}

    def collect(self) -> Iterable[Metric]:
        return asyncio.run_coroutine_threadsafe(self._snapshot(), self._loop).result(SCRAPE_PATIENCE)

    async def _snapshot(self) -> list[Metric]:
        # Encoding is most of a scrape's work, so an advert that has not changed is not measured again.
        known, sizes = self._sizes, {}
        for key, held in self._agent.router.database.held.items():
            same = key in known and known[key][0] is held.advert
            sizes[key] = known[key] if same else (held.advert, advert_size(held))
        self._sizes = sizes
        parts = (_calls, _links, _packets, partial(_flooding, sizes), _proportions, _plugins, _limits, _agent)
        return [metric for part in parts for metric in part(self._agent)]


def _filled(family: CounterMetricFamily | GaugeMetricFamily, samples: Samples) -> Metric:
    for labels, value in samples.items() if isinstance(samples, Mapping) else [((), samples)]:
        family.add_metric([labels] if isinstance(labels, str) else labels, value)
    return family


def _counter(name: str, meaning: str, samples: Samples, *labels: str) -> Metric:
    return _filled(CounterMetricFamily(f"agentd_{name}", meaning, labels=labels), samples)


def _gauge(name: str, meaning: str, samples: Samples, *labels: str) -> Metric:
    return _filled(GaugeMetricFamily(f"agentd_{name}", meaning, labels=labels), samples)


def _calls(agent: Agent) -> Iterator[Metric]:
    feed, tallies = agent.feed, agent.router.statistics.tallies
    outcomes = (Change.ESTABLISHED, Change.BLOCKED)
    states = Counter(own.state for own in agent.router.calls.values())
    calls = {outcome.value: feed.changes[outcome] for outcome in outcomes}
    yield _counter("calls", "Calls from this node, by their first outcome.", calls, "outcome")
    causes = {cause.value: feed.causes[cause] for cause in Cause}
    yield _counter("calls_blocked", "Blocked calls from this node, by cause.", causes, "cause")
    bandwidth = {outcome.value: feed.bandwidth[outcome] for outcome in outcomes}
    yield _counter("call_bandwidth_bps", "Bandwidth asked for by calls from this node.", bandwidth, "outcome")
    yield _counter("calls_rerouted", "Calls that lost their path and found another.", feed.changes[Change.REROUTED])
    yield _counter("calls_dropped", "Calls that lost their path for good.", feed.changes[Change.DROPPED])
    yield _counter("leases_expired", "Calls that ended for want of a renewal.", agent.router.statistics.expired_leases)
    active = {state.value: states[state] for state in CallState}
    yield _gauge("calls_active", "Calls from this node that have not ended.", active, "state")
    crankbacks = {
        "normal": sum(tally.crankbacks for tally in tallies),
        "predicted": sum(tally.predicted_crankbacks for tally in tallies),
    }
    yield _counter("crankbacks", "Set-ups that turned back at this node.", crankbacks, "kind")
    wasted = sum(tally.wasted_hops for tally in tallies)
    yield _counter("crankback_hops", "Reservations made here for set-ups that came back.", wasted)
    edges = [*map(str, SETUP_BUCKETS), "+Inf"]
    yield HistogramMetricFamily(
        "agentd_setup_duration_seconds",
        "Time from request to CONNECT, for established calls from this node.",
        buckets=list(zip(edges, accumulate(feed.setup_times), strict=True)),
        sum_value=feed.setup_time_sum,
    )


def _links(agent: Agent) -> Iterator[Metric]:
    links, tallies = agent.router.links, agent.router.statistics.tallies
    adjacencies = {link.key: adjacency for link, adjacency in agent.adjacencies.items()}
    # PromQL cannot order two names, so it could not pair a link's directions by itself.
    ends = {(*key, *sorted((agent.router.name, key[0]))): 1 for key in links}
    yield _gauge("link_info", "A link's ends, in the same order at both.", ends, *_LINK, "first", "second")
    capacity = {key: link.capacity for key, link in links.items()}
    yield _gauge("link_capacity_bps", "Capacity of an outgoing link.", capacity, *_LINK)
    reserved = {key: link.reserved for key, link in links.items()}
    yield _gauge("link_reserved_bps", "Bandwidth reserved on an outgoing link.", reserved, *_LINK)
    advertised = {key: link.last_value if link.up else 0 for key, link in links.items()}
    yield _gauge("link_advertised_bps", "Free bandwidth last advertised for an outgoing link.", advertised, *_LINK)
    blocked = {key: sum(tally.blocked_at[link.id] for tally in tallies) for key, link in links.items()}
    yield _counter("link_blocked", "Set-ups that an outgoing link stopped.", blocked, *_LINK)
    up = {key: int(link.up) for key, link in links.items()}
    yield _gauge("adjacency_up", "1 while the adjacency is up.", up, *_LINK)
    falls = {key: adjacency.falls for key, adjacency in adjacencies.items()}
    yield _counter("adjacency_falls", "Times that the adjacency fell.", falls, *_LINK)
    bad = {key: adjacency.bad_messages for key, adjacency in adjacencies.items()}
    yield _counter("bad_messages", "Messages from a neighbour that were dropped as invalid.", bad, *_LINK)
    yield _counter("streams_refused", "Streams that were refused as they opened.", agent.refused_streams)


def _packets(agent: Agent) -> Iterator[Metric]:
    sent: dict[tuple[str, ...], int] = {}
    dropped: dict[tuple[str, ...], int] = {}
    for key, carried in agent.plane.carried.items():
        sent |= {(*key, "calls"): carried.call_bytes, (*key, "other"): carried.other_bytes}
        dropped |= {(*key, "calls"): carried.call_drops, (*key, "other"): carried.other_drops}
    yield _counter("link_sent_bytes", "What the data plane has sent by a link.", sent, *_LINK, "traffic")
    yield _counter("link_dropped_packets", "What the data plane has dropped at a link.", dropped, *_LINK, "traffic")
    yield _gauge("dataplane_warnings", "How many things the data plane cannot do.", len(agent.plane.warnings))


def _flooding(measured: Sizes, agent: Agent) -> Iterator[Metric]:
    router, sent, statistics = agent.router, agent.sent, agent.router.statistics
    groups = router.node.levels.groups[:-1]
    counts = dict.fromkeys(("node", "summary", "variant"), 0)
    sizes, own_summaries = dict(counts), dict.fromkeys(groups, 0)
    for key, held in router.database.held.items():
        size = measured[key][1]
        counts[advert_kind(held)] += 1
        sizes[advert_kind(held)] += size
        if key.writer == router.name and key.group in own_summaries and held.advert.body:
            own_summaries[key.group] += size
    yield _gauge("database_adverts", "Adverts in the database.", counts, "kind")
    yield _gauge("database_bytes", "Size of the database, as on the wire.", sizes, "kind")
    yield _counter("adverts_written", "Adverts that this node originated.", statistics.adverts_written)
    yield _counter("adverts_sent", "Adverts sent, once for each link.", sent.advert_messages)
    yield _counter("advert_sent_bytes", "Size of the adverts sent.", sent.advert_bytes)
    yield _counter("signals_sent", "SETUP, CONNECT and RELEASE messages sent.", sum(sent.signalling_messages))
    yield _counter("signal_sent_bytes", "Size of the signals sent.", sum(sent.signalling_bytes))
    yield _counter("name_clashes", "Newer adverts met under this node's name.", statistics.overtakings)
    leads = {group: int(leader == router.name) for group, leader in zip(groups, router.node.leaders, strict=True)}
    yield _gauge("leader", "1 while this node leads the group.", leads, "group")
    yield _gauge(
        "summary_bytes",
        "Size of the summary that this node writes, with all variants.",
        own_summaries,
        "group",
    )
    yield _counter(
        "summaries_undecodable", "Summaries read as their default crossing.", statistics.undecodable_summaries
    )


def _proportions(agent: Agent) -> Iterator[Metric]:
    candidates = proportions(agent)
    destinations = [list(group) for _, group in groupby(candidates, key=lambda one: one.destination)]
    # A destination with one candidate has nothing to show, so those are the first to be left out.
    numbered = [pair for group in sorted(destinations, key=lambda group: len(group) == 1) for pair in enumerate(group)]
    shown = {(one.destination, str(number), " ".join(one.path)): one for number, one in numbered[:MOST_CANDIDATES]}
    labels = ("destination", "candidate", "path")
    for name, field, meaning in (
        ("share_ratio", "share", "The share of calls to a destination that a candidate route is dealt."),
        ("blocking_ratio", "blocking", "The blocking that the source has seen on a candidate route."),
        ("virtual_capacity", "virtual_capacity", "A candidate route's virtual capacity, in calls."),
    ):
        known = {key: value for key, one in shown.items() if (value := getattr(one, field)) is not None}
        yield _gauge(f"route_{name}", meaning, known, *labels)
    yield _gauge("routes_unlisted", "Candidate routes past the limit on series.", len(candidates) - len(shown))


def _plugins(agent: Agent) -> Iterator[Metric]:
    usage = [(kind, agent.plugins.total_usage(kind)) for kind in agent.plugins.choices]
    chosen = {(kind, choice.name): 1 for kind, choice in agent.plugins.choices.items()}
    yield _gauge("plugin_info", "The plugins in force.", chosen, "kind", "plugin")
    options = {(kind, one.name, options_label(one.options)): 1 for kind, one in agent.plugins.choices.items()}
    yield _gauge(
        "plugin_options_info", "The plugins in force, with their options.", options, "kind", "plugin", "options"
    )
    yield _counter("plugin_calls", "Questions put to a plugin.", {kind: used.calls for kind, used in usage}, "kind")
    yield _counter("plugin_seconds", "Time spent in a plugin.", {kind: used.time for kind, used in usage}, "kind")
    errors = {kind: used.errors for kind, used in usage}
    yield _counter("path_computations", "Searches made by the path plugin.", agent.plugins.path_computations)
    yield _counter("plugin_errors", "Questions that the default had to answer instead.", errors, "kind")


def _limits(agent: Agent) -> Iterator[Metric]:
    yield _gauge("limit", "The value of one of the `limits`.", limits(agent), "limit")
    yield _gauge("limit_used", "How much of a limit is taken.", usage(agent), "limit")
    yield _counter("limit_refusals", "What was refused at a limit.", refusals(agent), "limit")
    yield _counter("loop_cpu_seconds", "CPU time of the one thread that routes and answers.", time.thread_time())


def _agent(agent: Agent) -> Iterator[Metric]:
    yield _gauge("info", "This agent.", {(agent.router.name, VERSION): 1}, "node", "version")
    yield _gauge("start_time_seconds", "When this agent started, in Unix time.", seconds(agent.boot))
    yield _gauge("last_reload_successful", "0 if the file was refused when last reread.", int(not agent.reload_error))
