"""Keeps an agent routing when a plugin fails, and measures the plugins."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import astuple, dataclass
from time import perf_counter
from typing import Any

from agentd.daemon.logs import Complaints
from agentd.model.names import Name
from agentd.plugin.host import Answer, Arguments, Choice, Host, PluginFailure
from agentd.plugin.kinds import DEFAULTS, Plugin
from agentd.plugin.registry import Registry


@dataclass(slots=True)
class Usage:
    calls: int = 0
    errors: int = 0
    time: float = 0.0


class GuardedHost(Host):
    """When a plugin raises or returns nonsense, the default of its kind answers that one question."""

    def __init__(self, node: Name, seed: int, registry: Registry, choices: Mapping[str, Choice]) -> None:
        super().__init__(node, seed, registry, choices)
        self._usage: defaultdict[tuple[str, str], Usage] = defaultdict(Usage)
        self._fallbacks: dict[str, Plugin] = {}
        self._complaints = Complaints()

    def usage(self, kind: str) -> Usage:
        """Of the plugin in force, which is not to blame for the one that it replaced."""
        return self._usage[kind, self.choices[kind].name]

    def total_usage(self, kind: str) -> Usage:
        """Of all the plugins of this kind so far."""
        used = [usage for (its_kind, _), usage in self._usage.items() if its_kind == kind]
        return Usage(*map(sum, zip(*map(astuple, used), strict=True)))

    def ask(
        self,
        kind: str,
        question: Callable[[Any, *Arguments], Answer],
        *args: *Arguments,
    ) -> Answer:
        usage = self.usage(kind)
        usage.calls += 1
        started = perf_counter()
        try:
            return super().ask(kind, question, *args)
        except PluginFailure as failure:
            usage.errors += 1
            self._complaints.warn(kind, f"{failure}; {DEFAULTS[kind]} answers instead", failure.__cause__)
            return question(self._fallback(kind), *args)
        finally:
            usage.time += perf_counter() - started

    def _fallback(self, kind: str) -> Plugin:
        if kind not in self._fallbacks:
            default = self.registry.find(kind, DEFAULTS[kind])
            self._fallbacks[kind] = self.build(Choice(DEFAULTS[kind], default, default.Options()))
        return self._fallbacks[kind]
