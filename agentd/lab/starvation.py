"""Tells from a lab's figures that its agents cannot keep up. Every command loads this, so it imports nothing heavy."""

from collections.abc import Mapping
from typing import Any

MANY_TIMEOUTS = 10


def starvation(figures: Mapping[str, Any]) -> str | None:
    """Of a result, or a sample of `lab top`. A failure times out a few calls; it takes more to time out this many."""
    timeouts = figures["blocked_by"].get("timeout", 0)
    if timeouts < max(MANY_TIMEOUTS, figures["calls"]["requested"] / 4):
        return None
    return "many set-ups time out, as when the agents are short of CPU; free the machine, or lower the traffic's rate"
