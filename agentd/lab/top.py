"""Turns successive scrapes of a lab's agents into rolling figures."""

from collections import Counter, defaultdict, deque
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from math import inf
from statistics import fmean
from typing import Any, NamedTuple

from agentd.lab.scraping import Scrape, Series, select
from agentd.model.names import Name

BUSIEST = 5
MOST_SWAPS = 20

Figures = dict[str, Any]


class _Setting(NamedTuple):
    kind: str
    plugin: str
    options: str


class _Link(NamedTuple):
    node: Name
    neighbor: Name
    id: str


@dataclass
class _Step:
    """What happened between two rounds of scrapes."""

    start: float
    counts: defaultdict[Series, float] = field(default_factory=lambda: defaultdict(float))
    blocked_at: Counter[_Link] = field(default_factory=Counter)
    utilisation: dict[_Link, float] = field(default_factory=dict)


class Top:
    """Times are seconds since the watch began, which is when `first` was scraped."""

    def __init__(self, window: float, first: Mapping[Name, Scrape]) -> None:
        self._window = window
        self._time = 0.0
        self._latest = dict(first)
        """The last scrape of every agent that has ever answered."""
        self._steps: deque[_Step] = deque()
        self._swaps: deque[Figures] = deque(maxlen=MOST_SWAPS)

    def advance(self, time: float, nodes: Collection[Name], scrapes: Mapping[Name, Scrape]) -> Figures:
        self._note_swaps(time, scrapes)
        self._steps.append(self._step(scrapes))
        # Rounds come a little early or late, so the window starts at the one that is nearest its true start.
        while len(self._steps) > 1 and (self._steps[0].start + self._steps[1].start) / 2 < time - self._window:
            self._steps.popleft()
        self._time = time
        self._latest.update(scrapes)
        span = time - self._steps[0].start
        counts: defaultdict[Series, float] = defaultdict(float)
        for step in self._steps:
            for series, count in step.counts.items():
                counts[series] += count
        links = _links(scrapes, "adjacency_up")
        down = sorted({(*sorted(link[:2]), link.id) for link, up in links.items() if not up})
        return {
            "time": time,
            "window": span,
            "agents": {"up": len(scrapes), "down": [node for node in nodes if node not in scrapes]},
            "links_down": [{"from": one, "to": other, "id": link_id} for one, other, link_id in down],
            "active_calls": round(sum(sum(select(one.gauges, "calls_active").values()) for one in scrapes.values())),
            **_counted(counts),
            "links": self._busiest(links),
            "plugins": _in_force(scrapes),
            "swaps": list(self._swaps),
        }

    def _step(self, scrapes: Mapping[Name, Scrape]) -> _Step:
        step = _Step(self._time)
        for node, scrape in scrapes.items():
            # An agent met for the first time brings counts from before the watch, and a restarted one counts from 0.
            before = self._latest.get(node, scrape)
            base = before.counters if before.started == scrape.started else {}
            for series, value in scrape.counters.items():
                if rise := max(0, value - base.get(series, 0)):
                    step.counts[series] += rise
                    if series[0] == "link_blocked_total":
                        step.blocked_at[_Link(node, series[2], series[1])] += round(rise)
        reserved = _links(scrapes, "link_reserved_bps")
        for link, capacity in _links(scrapes, "link_capacity_bps").items():
            step.utilisation[link] = _share(reserved[link], capacity)
        return step

    def _note_swaps(self, time: float, scrapes: Mapping[Name, Scrape]) -> None:
        swapped: defaultdict[tuple[_Setting, _Setting], list[Name]] = defaultdict(list)
        for node, scrape in scrapes.items():
            before = _settings(self._latest.get(node, scrape))
            for kind, new in _settings(scrape).items():
                if (old := before.get(kind, new)) != new:
                    swapped[old, new].append(node)
        for (old, new), nodes in swapped.items():
            was = {"plugin": old.plugin, "options": old.options}
            self._swaps.append({"time": time, **new._asdict(), "was": was, "nodes": nodes})

    def _busiest(self, links: Collection[_Link]) -> list[Figures]:
        rows: list[Figures] = [
            {
                "from": link.node,
                "to": link.neighbor,
                "id": link.id,
                "utilisation": fmean(step.utilisation[link] for step in self._steps if link in step.utilisation),
                "blocked": sum(step.blocked_at[link] for step in self._steps),
            }
            for link in links
        ]
        used = [row for row in rows if row["utilisation"] or row["blocked"]]
        return sorted(used, key=lambda row: (-row["utilisation"], -row["blocked"]))[:BUSIEST]


def _counted(counts: Mapping[Series, float]) -> Figures:
    """Under the names that a run's result has."""

    def count(*series: str) -> int:
        return round(counts.get(series, 0))

    established, blocked = count("calls_total", "established"), count("calls_total", "blocked")
    bandwidth = sum(select(counts, "call_bandwidth_bps_total").values())
    buckets = {float(edge): number for (edge,), number in select(counts, "setup_duration_seconds_bucket").items()}
    return {
        "calls": {
            "requested": established + blocked,
            "established": established,
            "blocked": blocked,
            "rerouted": count("calls_rerouted_total"),
            "dropped": count("calls_dropped_total"),
        },
        "blocking": _share(blocked, established + blocked),
        "bandwidth_acceptance": 1 - _share(count("call_bandwidth_bps_total", "blocked"), bandwidth),
        "blocked_by": {cause: round(number) for (cause,), number in select(counts, "calls_blocked_total").items()},
        "crankbacks": {
            "normal": count("crankbacks_total", "normal"),
            "predicted": count("crankbacks_total", "predicted"),
            "hops": count("crankback_hops_total"),
        },
        "setup_time": {
            "mean": counts.get(("setup_duration_seconds_sum",), 0) / established if established else None,
            "p99_under": _bucket_of(0.99, buckets),
        },
        "adverts": {"messages": count("adverts_sent_total"), "bytes": count("advert_sent_bytes_total")},
        "plugin_errors": round(sum(select(counts, "plugin_errors_total").values())),
    }


def _bucket_of(quantile: float, cumulative: Mapping[float, float]) -> float | None:
    """The upper edge of the bucket that holds it, if there were any calls and it has one."""
    edges = [edge for edge, number in cumulative.items() if edge < inf and number >= quantile * cumulative[inf]]
    return min(edges, default=None)


def _share(part: float, whole: float) -> float:
    return part / whole if whole else 0.0


def _links(scrapes: Mapping[Name, Scrape], metric: str) -> dict[_Link, float]:
    return {
        _Link(node, neighbor, link_id): value
        for node, scrape in scrapes.items()
        for (link_id, neighbor), value in select(scrape.gauges, metric).items()
    }


def _settings(scrape: Scrape) -> dict[str, _Setting]:
    listed = select(scrape.gauges, "plugin_options_info")
    return {kind: _Setting(kind, plugin, options) for kind, options, plugin in listed}


def _in_force(scrapes: Mapping[Name, Scrape]) -> list[Figures]:
    by_kind: defaultdict[str, defaultdict[_Setting, list[Name]]] = defaultdict(lambda: defaultdict(list))
    for node, scrape in scrapes.items():
        for kind, setting in _settings(scrape).items():
            by_kind[kind][setting].append(node)
    return [{**setting._asdict(), "nodes": nodes} for users in by_kind.values() for setting, nodes in users.items()]
