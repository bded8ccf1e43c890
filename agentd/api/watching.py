"""Watches a running lab."""

import itertools
import time
from collections.abc import Callable
from typing import Any

from agentd.api.arguments import Amount, PathLike, wait_of
from agentd.api.labs import lab_status
from agentd.config.errors import InputError
from agentd.lab.scraping import scrape_all
from agentd.lab.top import Top
from agentd.model.units import MILLISECOND, format_duration, seconds

SHORTEST = 100 * MILLISECOND


def lab_top(
    lab: PathLike,
    *,
    interval: Amount = "2s",
    window: Amount = "10s",
    count: int | None = 1,
    progress: Callable[[dict[str, Any]], None] | None = None,
) -> dict[str, Any]:
    """Takes `count` samples of a running lab, `interval` apart, and returns the last; None goes on for ever.

    A sample has the figures of the last `window`, or of the time watched if that is less. `progress` gets each.
    """
    period, span = _seconds("--interval", interval), _seconds("--window", window)
    if count is not None and count < 1:
        raise InputError(f"--count: {count} is too few; give 1 or more")
    name, urls = _addresses(lab)
    began = time.monotonic()
    scrapes = scrape_all(urls)
    top, now = Top(span, scrapes), 0.0
    for _ in itertools.repeat(None) if count is None else range(count):
        # An agent may come back at another port, and a lab that has stopped ends the watch.
        if len(scrapes) < len(urls):
            name, urls = _addresses(lab)
        time.sleep(max(0, began + now + period - time.monotonic()))
        now = time.monotonic() - began
        scrapes = scrape_all(urls)
        sample = {"name": name, **top.advance(now, urls, scrapes)}
        if progress:
            progress(sample)
    return sample


def _addresses(lab: PathLike) -> tuple[str, dict[str, str | None]]:
    status = lab_status(lab)
    return status["name"], {agent["node"]: agent["metrics"] for agent in status["agents"]}


def _seconds(flag: str, amount: Amount) -> float:
    duration = wait_of(flag, amount) or 0
    if duration < SHORTEST:
        raise InputError(f"{flag}: {amount} is too short; the least is {format_duration(SHORTEST)}")
    return seconds(duration)
