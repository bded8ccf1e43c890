"""One instance of a plugin, put through its questions."""

from collections.abc import Callable, Mapping
from random import Random
from typing import Any, Concatenate, ParamSpec, TypeVar

from agentd.model.view import View
from agentd.plugin.answers import Nonsense
from agentd.plugin.conformance.samples import SOURCE
from agentd.plugin.kinds import Plugin
from agentd.plugin.registry import PLUGIN_FAULTS, describe_fault

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")


class ConformanceError(AssertionError):
    """A plugin breaks a rule of its kind."""

    def __init__(self, plugin: object, problem: str) -> None:
        super().__init__(f"{getattr(plugin, '__name__', plugin)}: {problem}")


class Trial:
    def __init__(self, plugin: type[Plugin], options: Mapping[str, Any]) -> None:
        self.implementation = plugin
        self.random = Random("samples")
        self.answers: list[object] = []
        self.expected: list[object] | None = None
        """The answers of an earlier instance, which had the same seed and the same questions."""
        self._last: tuple[str, tuple[object, ...]] | None = None
        try:
            self.plugin: Any = plugin(plugin.Options.model_validate(options), node=SOURCE, random=Random("plugin"))
        except PLUGIN_FAULTS as fault:
            given = f"the options {dict(options)}" if options else "no options"
            raise self._failure(f"it cannot be built with {given}: {describe_fault(fault)}") from fault

    def ask(
        self,
        question: Callable[Concatenate[Any, Arguments], Answer],
        *args: Arguments.args,
        **kwargs: Arguments.kwargs,
    ) -> Answer:
        """Puts one of the questions in `agentd.plugin.answers`, as the router does."""
        __tracebackhide__ = True
        self._last = question.__name__, args
        before = _contents(args)
        try:
            answer = question(self.plugin, *args, **kwargs)
        except Nonsense as nonsense:
            raise self._failure(str(nonsense)) from None
        except PLUGIN_FAULTS as fault:
            raise self._failure(f"it raised {describe_fault(fault)}") from fault
        self.require(_contents(args) == before, "it changed the view, which other calls share")
        self.require(
            self.expected is None or self.expected[len(self.answers)] == answer,
            "two instances with one seed answered differently; draw chance from `self.random`, read no clock, "
            "and keep state on `self`",
        )
        self.answers.append(answer)
        return answer

    def require(self, holds: object, problem: str) -> None:
        __tracebackhide__ = True
        if not holds:
            raise self._failure(problem)

    def _failure(self, problem: str) -> ConformanceError:
        if self._last is not None:
            name, arguments = self._last
            shown = ", ".join("view" if isinstance(argument, View) else repr(argument) for argument in arguments)
            problem += f"\nThe last question was {name}({shown})"
        return ConformanceError(self.implementation, problem)


def _contents(arguments: tuple[object, ...]) -> list[object]:
    views = (argument for argument in arguments if isinstance(argument, View))
    return [(view.topology, view.version, view.advertised, list(view.edges())) for view in views]
