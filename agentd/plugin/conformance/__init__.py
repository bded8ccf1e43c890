"""Checks a plugin of any kind against its interface, on seeded samples.

In a test, it takes one line: `check(SmallCalls, largest="2Mbps")`.
"""

from collections.abc import Callable, Mapping
from typing import Any

from agentd.plugin.conformance import aggregation, dataplane, declaration, links, prediction, routing
from agentd.plugin.conformance.trial import ConformanceError, Trial
from agentd.plugin.kinds import Plugin

__all__ = ["ConformanceError", "check"]

EXERCISES: Mapping[str, Callable[[Trial], None]] = {
    "aggregation": aggregation.exercise,
    "trigger": links.exercise_trigger,
    "path": routing.exercise_path,
    "proportioning": routing.exercise_proportioning,
    "crankback": prediction.exercise,
    "admission": links.exercise_admission,
    "dataplane": dataplane.exercise,
}


def check(plugin: type[Plugin], /, **options: Any) -> None:
    """Raises ConformanceError at the first rule that is broken. Options are written as in a lab file."""
    __tracebackhide__ = True
    declaration.check(plugin)
    first, second = Trial(plugin, options), Trial(plugin, options)
    EXERCISES[plugin.kind](first)
    second.expected = first.answers
    EXERCISES[plugin.kind](second)
