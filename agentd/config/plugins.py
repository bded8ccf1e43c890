"""Turns the `plugins` and `extra_plugins` of a file into classes with checked options."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from agentd.config.document import Document
from agentd.config.errors import InputError
from agentd.config.short_names import with_full_names
from agentd.model.names import Name
from agentd.model.view import View
from agentd.plugin.host import Choice
from agentd.plugin.kinds import DEFAULTS
from agentd.plugin.options import Location
from agentd.plugin.registry import PLUGIN_FAULTS, PluginError, Registry, describe_fault, is_file

Section = Mapping[str, Mapping[str, Any]]

_DEFAULT_SECTION: Section = {kind: {"use": name} for kind, name in DEFAULTS.items()}


class Selection(NamedTuple):
    """One plugin of every kind."""

    choices: Mapping[str, Choice]
    written: Section
    """The same, as a file would have it."""


def extra_sources(document: Document, sources: list[str]) -> list[str]:
    return [str(document.path_of(source).absolute()) if is_file(source) else source for source in sources]


def load_registry(document: Document, sources: list[str]) -> Registry:
    registry = Registry()
    for index, source in enumerate(extra_sources(document, sources)):
        try:
            registry.add(source)
        except PluginError as error:
            raise document.error(("extra_plugins", index), str(error)) from None
    return registry


def select(
    document: Document,
    where: Location,
    registry: Registry,
    section: Section,
    over: Selection | None = None,
    aliases: Mapping[str, Name] | None = None,
) -> Selection:
    """Lays a section over the defaults or an earlier selection. Without `use`, options join the earlier ones."""
    written = dict(over.written if over else _DEFAULT_SECTION)
    choices = dict(over.choices) if over else {}
    for kind, setting in section.items():
        written[kind] = setting if "use" in setting else {**written[kind], **setting}
    for kind in section if over else written:
        choices[kind] = _choice(document, (*where, kind), registry, kind, written[kind])
        if aliases and len(written[kind]) > 1:
            written[kind] = with_full_names(written[kind], choices[kind].implementation.Options, aliases)
            choices[kind] = _choice(document, (*where, kind), registry, kind, written[kind])
    return Selection(choices, written)


def check_network(document: Document, where: Location, choices: Iterable[Choice], network: View) -> None:
    """Lets the plugins that were chosen at `where` object to a lab's network."""
    for _, implementation, options in choices:
        place = (*where, implementation.kind)
        try:
            implementation.check_network(options, network)
        except ValueError as error:
            below = (getattr(error, "context", None) or {}).get("where", ())
            raise document.error((*place, *below), str(error)) from None
        except PLUGIN_FAULTS as fault:
            raise document.error(place, f"the plugin failed to check its options: {describe_fault(fault)}") from None


def _choice(document: Document, where: Location, registry: Registry, kind: str, setting: Mapping[str, Any]) -> Choice:
    options = {key: value for key, value in setting.items() if key != "use"}
    try:
        implementation = registry.find(kind, setting["use"])
        return Choice(setting["use"], implementation, document.validate_part(implementation.Options, options, where))
    except PluginError as error:
        raise document.error(where, str(error)) from None
    except InputError:
        raise
    except PLUGIN_FAULTS as fault:
        raise document.error(where, f"the plugin failed to read its options: {describe_fault(fault)}") from None
