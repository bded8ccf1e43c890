"""Reads agents' metrics over HTTP."""

from collections import defaultdict
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from http.client import HTTPException
from urllib.request import ProxyHandler, build_opener

from prometheus_client.parser import text_string_to_metric_families

from agentd.model.names import Name

PATIENCE = 2.0
MOST_THREADS = 32

Series = tuple[str, ...]
"""A metric's name without `agentd_`, and then its labels' values, in the alphabetical order of the labels."""

_DIRECT = build_opener(ProxyHandler({}))  # the user's proxy cannot reach our loopback


@dataclass(frozen=True)
class Scrape:
    counters: Mapping[Series, float]
    gauges: Mapping[Series, float]

    @classmethod
    def parse(cls, text: str) -> "Scrape":
        by_type: defaultdict[bool, dict[Series, float]] = defaultdict(dict)
        for family in text_string_to_metric_families(text):
            for sample in family.samples:
                series = (sample.name.removeprefix("agentd_"), *(value for _, value in sorted(sample.labels.items())))
                by_type[family.type == "gauge"][series] = sample.value
        return cls(counters=by_type[False], gauges=by_type[True])

    @property
    def started(self) -> float | None:
        return self.gauges.get(("start_time_seconds",))


def select(values: Mapping[Series, float], metric: str) -> dict[tuple[str, ...], float]:
    """One metric's values, by their labels."""
    return {series[1:]: value for series, value in values.items() if series[0] == metric}


def scrape_all(urls: Mapping[Name, str | None]) -> dict[Name, Scrape]:
    """Of the agents that answer."""
    with ThreadPoolExecutor(MOST_THREADS) as pool:
        scrapes = dict(zip(urls, pool.map(_scrape, urls.values()), strict=True))
    return {node: scrape for node, scrape in scrapes.items() if scrape}


def _scrape(url: str | None) -> Scrape | None:
    if url is None:
        return None
    try:
        with _DIRECT.open(url, timeout=PATIENCE) as reply:
            return Scrape.parse(reply.read().decode())
    except (OSError, HTTPException, ValueError):
        return None
