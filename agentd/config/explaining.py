"""Says in a user's words what pydantic found wrong."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any, get_args

from pydantic import BaseModel, WithJsonSchema
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails

from agentd.model.names import quoted
from agentd.plugin.options import Location, with_unit

_EXPECTED = {
    "dict": "keys and values, like {key: value}",
    "model": "keys and values, like {key: value}",
    "list": "a list, like [a, b]",
    "tuple": "a list, like [a, b]",
    "string": "one word",
    "int": "a whole number in plain digits, like 10000",
    "float": "a number, like 0.5",
    "finite": "a number, like 0.5",
    "bool": "true or false",
}
_LIMITS = {"gt": "more than", "ge": "at least", "lt": "less than", "le": "at most"}


def explain(model: type[BaseModel], error: ErrorDetails, written: Any) -> str:
    """`written` is the value as the file has it, before any unit was converted."""
    kind, given, context = error["type"], error["input"], error.get("ctx", {})
    if kind == "missing":
        last = error["loc"][-1]
        return f"`{last}` is missing; add it" if isinstance(last, str) else f"item {last + 1} is missing; add it"
    if kind in ("mistake", "value_error"):
        return str(context.get("message") or context["error"])
    if kind.startswith(("greater_than", "less_than")):
        shown = str(written if isinstance(written, str) else given)[:60]
        return f"{shown} is out of range; it must be {_range(model, error['loc'], context)}"
    if kind == "too_long":
        return f"the list is too long; give at most {context['max_length']}"
    if kind == "too_short":
        return f"the list is too short; give at least {context['min_length']}"
    if kind in ("literal_error", "enum"):
        return f"{quoted(given)} is not a choice; use {context['expected']}"
    if expected := _EXPECTED.get(kind.partition("_")[0]):
        return f"expected {expected}, but found {'nothing' if given is None else quoted(given)}"
    return f"{error['msg']}, but found {quoted(given)}"


def _range(model: type[BaseModel], where: Location, broken: dict[str, Any]) -> str:
    """pydantic names only the bound that was broken; the other is in the field's annotation."""
    notes = _annotations(model, where)
    schema = next((note.json_schema for note in notes if isinstance(note, WithJsonSchema)), None) or {}
    limits = {}
    for key in _LIMITS:
        declared = {getattr(note, key) for note in notes if getattr(note, key, None) is not None}
        if key in broken or len(declared) == 1:
            limit = with_unit(broken[key] if key in broken else declared.pop(), schema)
            limits[key] = f"{Decimal(str(limit)).normalize():f}" if isinstance(limit, float) else str(limit)
    if set(limits) == {"ge", "le"}:
        return f"from {limits['ge']} to {limits['le']}"
    return " and ".join(f"{_LIMITS[key]} {limit}" for key, limit in limits.items())


def _annotations(model: type[BaseModel], where: Location) -> list[Any]:
    notes: list[Any] = [model]
    for part in where:
        fields = [
            field
            for note in notes
            if isinstance(note, type) and issubclass(note, BaseModel)
            for name, field in note.model_fields.items()
            if part == (field.alias or name)
        ]
        if fields:
            notes = [note for field in fields for note in _unpacked(field)]
    return notes


def _unpacked(annotation: Any) -> Iterator[Any]:
    yield annotation
    is_field = isinstance(annotation, FieldInfo)
    for inner in (annotation.annotation, *annotation.metadata) if is_field else get_args(annotation):
        yield from _unpacked(inner)
