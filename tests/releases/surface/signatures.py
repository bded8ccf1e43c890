"""The Python API and the plugin interfaces, with every class of ours that their annotations lead to."""

import dataclasses
import inspect
import typing
from collections.abc import Callable, Mapping
from enum import Enum
from importlib import import_module
from types import NoneType, UnionType

from pydantic import BaseModel

from agentd.plugin import hooks
from agentd.plugin.kinds import Plugin

MODULES = ("agentd.api", "agentd.plugin", "agentd.plugin.conformance")
_SPECIAL = ("__init__", "__call__", "__contains__", "__enter__", "__exit__", "__iter__", "__len__", "__getitem__")


def facts():
    reader = Reader("agentd")
    for module in map(import_module, MODULES):
        for name in module.__all__:
            reader.read(f"{module.__name__}.{name}", getattr(module, name))
    for name in filter(lambda name: name.startswith("agentd_"), vars(hooks)):
        reader.read(f"hook {name}", getattr(hooks, name))
    return reader.facts


class Reader:
    """Names a class without its module, which is private and may move."""

    def __init__(self, package):
        self.facts, self._package, self._seen = {}, package, set()

    def read(self, name, value):
        if typing.get_origin(value) or inspect.isclass(value):
            self.facts[name] = self._named(value)
        elif inspect.isfunction(value):
            self._function(name, value)
        else:
            self.facts[name] = _shown(value)

    def _ours(self, kind):
        return inspect.isclass(kind) and kind.__module__.startswith(self._package)

    def _choices(self, hint):
        origin, arguments = typing.get_origin(hint), typing.get_args(hint)
        if origin is typing.Annotated:
            return self._choices(arguments[0])
        if origin in (typing.Union, UnionType):
            return sorted({choice for argument in arguments for choice in self._choices(argument)})
        if origin is typing.Literal:
            return sorted(map(repr, arguments))
        if origin:
            return [f"{origin.__name__}[{', '.join(map(self._named, arguments))}]"]
        if isinstance(hint, list):
            return [f"[{', '.join(map(self._named, hint))}]"]
        if self._ours(hint):
            self._class(hint)
            return [hint.__qualname__]
        return ["None" if hint in (None, NoneType) else "..." if hint is ... else hint.__name__]

    def _named(self, hint):
        return " | ".join(self._choices(hint))

    def _function(self, name, function, overridden=False):
        hints = typing.get_type_hints(function)
        parameters = [one for one in inspect.signature(function).parameters.values() if one.name not in ("self", "cls")]
        named = [one for one in parameters if one.kind not in (one.VAR_POSITIONAL, one.VAR_KEYWORD)]
        positional = [one.name for one in named if one.kind is not one.KEYWORD_ONLY]
        self.facts[name] = "function"
        self.facts[f"{name} returns"] = self._named(hints.get("return", typing.Any))
        self.facts[f"{name} requires"] = [one.name for one in named if one.default is one.empty]
        # We call what a plugin overrides, so even an optional parameter more would break it.
        self.facts[f"{name} {'is called with' if overridden else 'begins'}"] = positional
        self.facts[f"{name} by name accepts"] = [one.name for one in parameters if one.kind is not one.POSITIONAL_ONLY]
        for one in parameters:
            verb = "is given" if overridden else "accepts"
            self.facts[f"{name} {one.name} {verb}"] = self._choices(hints.get(one.name, typing.Any))
            if one.default is not one.empty:
                self.facts[f"{name} {one.name} default"] = _shown(one.default)

    def _class(self, kind):
        if kind in self._seen:
            return
        self._seen.add(kind)
        name = f"class {kind.__qualname__}"
        self.facts[name] = "class"
        bases = [base for base in kind.__mro__[1:-1] if self._ours(base) or base.__module__ == "builtins"]
        self.facts[f"{name} bases has"] = [base.__qualname__ for base in bases]
        self.facts[f"{name} abstract requires"] = sorted(getattr(kind, "__abstractmethods__", ()))
        if issubclass(kind, Enum):
            self.facts.update({f"{name}.{member.name}": member.value for member in kind})
            return
        fields = self._fields(name, kind)
        for owner in filter(self._ours, reversed(kind.__mro__)):
            for key in vars(owner).keys() - fields:
                if not key.startswith(("_", "model_")) or (key in _SPECIAL and not (fields and key == "__init__")):
                    self._member(f"{name}.{key}", kind, key)

    def _fields(self, name, kind):
        if issubclass(kind, BaseModel):
            hints = {key: field.annotation for key, field in kind.model_fields.items()}
        else:
            hints = typing.get_type_hints(kind)
        hints = {key: hint for key, hint in hints.items() if not key.startswith("_")}
        self.facts.update({f"{name}.{key}": self._named(hint) for key, hint in hints.items()})
        if not (dataclasses.is_dataclass(kind) or issubclass(kind, tuple)):
            return set()
        parameters = inspect.signature(kind).parameters.values()
        defaults = {one.name: one.default for one in parameters if one.default is not one.empty}
        self.facts[f"{name} begins"] = list(hints)
        self.facts[f"{name} requires"] = [key for key in hints if key not in defaults]
        self.facts.update({f"{name}.{key} default": _shown(value) for key, value in defaults.items()})
        return set(hints)

    def _member(self, name, kind, key):
        member = inspect.getattr_static(kind, key)
        member = getattr(member, "__func__", member)
        if inspect.isfunction(member):
            self._function(name, member, overridden=issubclass(kind, Plugin) and key != "__init__")
        elif isinstance(member, property):
            self.facts[name] = self._named(typing.get_type_hints(member.fget).get("return", typing.Any))
        elif inspect.isclass(member):
            self.facts[name] = self._named(member)
        elif inspect.ismemberdescriptor(member):
            self.facts.setdefault(name, "attribute")
        else:
            self.facts[f"{name} value"] = _shown(member)


def _shown(value):
    if isinstance(value, Mapping):
        return repr(dict(value))
    if isinstance(value, str | bytes | int | float | tuple | frozenset | NoneType):
        return repr(value)
    return "a callable" if isinstance(value, Callable) else "an object"
