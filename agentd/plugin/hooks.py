"""The pluggy hooks by which a module offers its plugins.

Each returns `{name: class}`, or `{name: "module:Class"}` to be imported on first use.
"""

from collections.abc import Mapping

import pluggy

from agentd.plugin.kinds import Admission, Aggregation, Crankback, Dataplane, Path, Proportioning, Trigger

PROJECT = "agentd"

hookimpl = pluggy.HookimplMarker(PROJECT)
_hookspec = pluggy.HookspecMarker(PROJECT)


@_hookspec
def agentd_aggregation() -> Mapping[str, type[Aggregation] | str] | None:
    """Offers aggregation schemes."""


@_hookspec
def agentd_trigger() -> Mapping[str, type[Trigger] | str] | None:
    """Offers update triggers."""


@_hookspec
def agentd_path() -> Mapping[str, type[Path] | str] | None:
    """Offers path selection algorithms."""


@_hookspec
def agentd_proportioning() -> Mapping[str, type[Proportioning] | str] | None:
    """Offers localized proportioning schemes."""


@_hookspec
def agentd_crankback() -> Mapping[str, type[Crankback] | str] | None:
    """Offers crankback predictors."""


@_hookspec
def agentd_admission() -> Mapping[str, type[Admission] | str] | None:
    """Offers admission policies."""


@_hookspec
def agentd_dataplane() -> Mapping[str, type[Dataplane] | str] | None:
    """Offers data planes."""
