"""Finds plugins, by entry point and in the modules and files that a user names."""

import hashlib
import importlib
import importlib.machinery
import importlib.metadata
import importlib.util
import inspect
import pkgutil
import re
import sys
import traceback
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import pluggy

from agentd.model.names import quoted, suggestion
from agentd.plugin import hooks
from agentd.plugin.kinds import KINDS, Plugin

PLUGIN_FAULTS = (Exception, SystemExit)
"""What a plugin's code may raise and not take us with it."""

_plugin_name = re.compile(r"[A-Za-z0-9_-]{1,64}").fullmatch
_HOOKS = {f"{hooks.PROJECT}_{kind}": kind for kind in KINDS}


class PluginError(Exception):
    """A plugin cannot be found or built."""


class _Offered(NamedTuple):
    provider: str
    target: object


class Registry:
    """Every plugin that an agent or a simulation may use."""

    def __init__(self) -> None:
        self._offered: dict[str, dict[str, list[_Offered]]] = {kind: {} for kind in KINDS}
        self._modules: list[object] = []
        self.broken: list[str] = []
        """Installed packages that failed to load. They matter only to someone who asks for their plugins."""
        seen = set()
        # One by one, because `entry_points()` fails as a whole on any package's malformed metadata.
        for package in importlib.metadata.distributions():
            provider = "with no name"
            try:
                if f"[{hooks.PROJECT}]" not in (package.read_text("entry_points.txt") or ""):
                    continue
                provider = package.name or provider
                if provider not in seen:  # a copy further down the path is not the one that would be imported
                    seen.add(provider)
                    self._add_package(package, provider)
            except PLUGIN_FAULTS as fault:
                self._note_broken(provider, fault)

    def _add_package(self, package: importlib.metadata.Distribution, provider: str) -> None:
        for entry in package.entry_points.select(group=hooks.PROJECT):
            try:
                self._register(entry.load(), provider)
            except PLUGIN_FAULTS as fault:
                self._note_broken(provider, fault)

    def _note_broken(self, provider: str, fault: BaseException) -> None:
        self.broken.append(f"the package {provider} failed to load: {describe_fault(fault)}")

    def add(self, source: str) -> None:
        """Loads a module by name, or a file by its path. The user asked for it, so any fault is an error."""
        if not is_file(source) and not all(part.isidentifier() for part in source.split(".")):
            raise PluginError(f"{quoted(source)} is not a module's name; write one like my.plugins, or ./mine.py")
        try:
            module = _load_file(Path(source)) if is_file(source) else importlib.import_module(source)
            offered = self._register(module, source)
        except PLUGIN_FAULTS as fault:
            cure = ""
            if isinstance(fault, ModuleNotFoundError) and source.startswith(fault.name or "/"):
                cure = "; install it, or name a file like ./mine.py"
            raise PluginError(f"cannot load {source}: {describe_fault(fault)}{cure}") from fault
        for kind, name in offered:
            self.find(kind, name)

    def names(self, kind: str) -> list[str]:
        return sorted(self._offered[kind])

    def provider(self, kind: str, name: str) -> str:
        return self._offered[kind][name][0].provider

    def find(self, kind: str, name: str) -> type[Plugin]:
        """Looks among the registered names only: `name` is never taken as a module or a file."""
        offers = self._offered[kind].get(name)
        if not offers:
            raise PluginError(
                f"no {kind} plugin is named {quoted(name)}; {suggestion(name, self._offered[kind])} "
                "`agentd plugins` lists them." + "".join(f" Note: {note}." for note in self.broken)
            )
        if len(offers) > 1:
            raise PluginError(
                f"{' and '.join(sorted(offer.provider for offer in offers))} both offer the {kind} plugin {name!r}; "
                "rename or remove one"
            )
        provider, found = offers[0]
        where = f"the {kind} plugin {name!r} of {provider}"
        if isinstance(found, str):
            try:
                found = pkgutil.resolve_name(found)
            except PLUGIN_FAULTS as fault:
                raise PluginError(f"{where} failed to load: {describe_fault(fault)}") from fault
        interface = KINDS[kind]
        if not (isinstance(found, type) and issubclass(found, interface)):
            raise PluginError(f"{where} must be a subclass of agentd.plugin.{interface.__name__}")
        if inspect.isabstract(found):
            missing = ", ".join(sorted(getattr(found, "__abstractmethods__", ())))
            raise PluginError(f"{where} must define {missing}")
        if not (isinstance(found.Options, type) and issubclass(found.Options, interface.Options)):
            raise PluginError(f"the Options of {where} must be a subclass of {interface.__name__}.Options")
        return found

    def _register(self, module: object, provider: str) -> list[tuple[str, str]]:
        if module in self._modules:
            return []
        offers = _offers(module)
        self._modules.append(module)
        for (kind, name), target in offers.items():
            self._offered[kind].setdefault(name, []).append(_Offered(provider, target))
        return list(offers)


def _offers(module: object) -> dict[tuple[str, str], object]:
    # A manager for each module, so that one module's misspelt hook cannot hide another's plugins.
    manager = pluggy.PluginManager(hooks.PROJECT)
    manager.add_hookspecs(hooks)
    manager.register(module, name="plugin")
    try:
        manager.check_pending()
    except pluggy.PluginValidationError:
        wrong = next(hook.name for hook in manager.get_hookcallers(module) or () if not hook.has_spec())
        raise PluginError(f"there is no hook named {wrong}; {suggestion(wrong, _HOOKS)}") from None
    for name, _ in inspect.getmembers(module, inspect.isfunction):
        if (
            name.startswith(f"{hooks.PROJECT}_")
            and name not in _HOOKS
            and not manager.parse_hookimpl_opts(module, name)
        ):
            raise PluginError(f"there is no hook named {name}; {suggestion(name, _HOOKS)}")
    offers: dict[tuple[str, str], object] = {}
    for hook, kind in _HOOKS.items():
        caller = getattr(manager.hook, hook)
        if hasattr(module, hook) and not caller.get_hookimpls():
            raise PluginError(f"{hook} is not marked as a hook; put @hookimpl above it")
        for answer in caller():
            if not isinstance(answer, Mapping) or not all(_plugin_name(str(name)) for name in answer):
                raise PluginError(f"{hook} must return {{name: class}}, with names like small_calls")
            offers.update(((kind, str(name)), target) for name, target in answer.items())
    if not offers:
        raise PluginError(f"it offers no plugin; give it one of the hooks {', '.join(_HOOKS)}")
    return offers


def is_file(source: str) -> bool:
    return source.endswith(".py") or "/" in source


def _load_file(path: Path) -> object:
    if not path.is_file():
        raise PluginError("there is no such file; a path counts from the folder of the file that names it")
    text = path.read_bytes()
    # Named by content: a reload runs an edited file afresh, and keeps the classes of an unchanged one.
    name = f"agentd_extra_{hashlib.sha256(bytes(path.resolve()) + text).hexdigest()[:16]}"
    if name not in sys.modules:
        loader = importlib.machinery.SourceFileLoader(name, str(path))  # only tracebacks use it, for the lines
        module = importlib.util.module_from_spec(importlib.machinery.ModuleSpec(name, loader))
        module.__file__ = str(path)
        sys.modules[name] = module
        try:
            exec(compile(text, path, "exec", dont_inherit=True), module.__dict__)
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]


def describe_fault(fault: BaseException) -> str:
    """One line, with the place in the plugin's code."""
    if isinstance(fault, PluginError):
        return str(fault)
    text = " ".join(f"{type(fault).__name__}: {fault}".split())
    ours = (str(Path(__file__).parent), *(str(Path(str(tool.__file__)).parent) for tool in (importlib, pluggy)), "<")
    frames = [frame for frame in traceback.extract_tb(fault.__traceback__) if not frame.filename.startswith(ours)]
    return f"{text} ({frames[-1].filename}:{frames[-1].lineno})" if frames else text
