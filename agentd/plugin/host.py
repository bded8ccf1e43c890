"""One node's plugins, as the Router calls them."""

from collections.abc import Callable, Mapping
from random import Random
from typing import Any, NamedTuple, TypeVar, TypeVarTuple

from agentd.model.names import Name
from agentd.plugin.kinds import Admission, Path, Plugin
from agentd.plugin.registry import PLUGIN_FAULTS, PluginError, Registry, describe_fault

Arguments = TypeVarTuple("Arguments")
Answer = TypeVar("Answer")


class Choice(NamedTuple):
    """A plugin as configured."""

    name: str
    implementation: type[Plugin]
    options: Plugin.Options


class PluginFailure(Exception):
    """A plugin raised or returned nonsense while it ran; the fault is the `__cause__`."""


class Host:
    """Lets a plugin's failure out, since a study must not quietly measure a fallback."""

    def __init__(self, node: Name, seed: int, registry: Registry, choices: Mapping[str, Choice]) -> None:
        self.node = node
        self._seed = seed
        self.registry = registry
        self.choices: Mapping[str, Choice] = {}
        self.plugins: Mapping[str, Plugin] = {}
        self.wants_feedback = self.wants_prices = self.looks_ahead = False
        self._earlier_computations = 0
        self.swap(registry, choices)

    def swap(self, registry: Registry, choices: Mapping[str, Choice]) -> None:
        """Builds what changed before dropping anything, so a failure keeps all the old plugins."""
        plugins = {
            kind: self.plugins[kind] if self.choices.get(kind) == choice else self.build(choice)
            for kind, choice in choices.items()
        }
        if self.plugins and plugins["path"] is not self.plugins["path"]:
            self._earlier_computations = self.path_computations
        self.registry, self.choices, self.plugins = registry, choices, plugins
        path, admission = plugins.get("path"), plugins.get("admission")
        self.wants_feedback = isinstance(path, Path) and bool(path.wants_feedback)
        self.wants_prices = isinstance(admission, Admission) and bool(admission.wants_prices)
        self.looks_ahead = "crankback" in plugins and bool(plugins["crankback"].options.look_ahead)

    @property
    def path_computations(self) -> int:
        path = self.plugins["path"]
        return self._earlier_computations + (path.computations if isinstance(path, Path) else 0)

    def build(self, choice: Choice) -> Plugin:
        kind = choice.implementation.kind
        random = Random(f"{self._seed}/{self.node}/{kind}")
        try:
            return choice.implementation(choice.options, node=self.node, random=random)
        except PLUGIN_FAULTS as fault:
            cure = ""
            if isinstance(fault, TypeError) and "__init__()" in str(fault):
                cure = "; write `def __init__(self, *args, **kwargs)`, and pass them on to `super().__init__`"
            raise PluginError(
                f"the {kind} plugin {choice.name!r} failed to start: {describe_fault(fault)}{cure}"
            ) from fault

    def ask(
        self,
        kind: str,
        question: Callable[[Any, *Arguments], Answer],
        *args: *Arguments,
    ) -> Answer:
        """Puts one of the questions in `agentd.plugin.answers` to the plugin of this kind."""
        try:
            return question(self.plugins[kind], *args)
        except PLUGIN_FAULTS as fault:
            raise PluginFailure(
                f"the {kind} plugin {self.choices[kind].name!r} failed at {self.node}: {describe_fault(fault)}"
            ) from fault
