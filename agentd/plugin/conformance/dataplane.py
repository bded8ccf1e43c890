"""The kind `dataplane`. Its methods change the machine that they run on, so none is called."""

import inspect

from agentd.plugin.conformance.trial import Trial

ARGUMENTS = {"reset": (), "configure": ("wiring",), "install": ("hop",), "remove": ("hop",), "carried": ()}


def exercise(trial: Trial) -> None:
    for name, arguments in ARGUMENTS.items():
        method = getattr(trial.plugin, name)
        trial.require(not inspect.iscoroutinefunction(method), f"`{name}` must not be async; it runs on a thread")
        try:
            inspect.signature(method).bind(*arguments)
        except TypeError:
            trial.require(False, f"write `def {name}({', '.join(('self', *arguments))})`")
