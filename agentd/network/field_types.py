"""Values of a lab file for which one item may stand in place of a list."""

from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BeforeValidator, GetJsonSchemaHandler, WithJsonSchema
from pydantic.json_schema import JsonSchemaValue
from pydantic_core import CoreSchema

from agentd.model.names import quoted
from agentd.plugin.options import NodeName

Item = TypeVar("Item")


class _OneOrMore:
    """In the JSON Schema, a list's item may stand alone."""

    def __get_pydantic_json_schema__(self, schema: CoreSchema, handler: GetJsonSchemaHandler) -> JsonSchemaValue:
        several = handler(schema)
        return {"anyOf": [several.get("items") or several["prefixItems"][0], several]}


class OrSchema:
    """In the JSON Schema, further forms that a validator takes."""

    def __init__(self, *forms: JsonSchemaValue) -> None:
        self._forms = forms

    def __get_pydantic_json_schema__(self, schema: CoreSchema, handler: GetJsonSchemaHandler) -> JsonSchemaValue:
        return {"anyOf": [handler(schema), *self._forms]}


def _as_range(given: Any) -> Any:
    if not isinstance(given, list):
        return [given, given]
    if len(given) != 2:
        raise ValueError("a range has two values; write [least, most], or just one value")
    return given


def _ordered(ends: tuple[int, int]) -> tuple[int, int]:
    if ends[0] > ends[1]:
        raise ValueError("the range runs backwards; write [least, most]")
    return ends


def _as_list(given: Any) -> Any:
    if given == []:
        raise ValueError("the list is empty; give at least one item, or leave the key out")
    return given if isinstance(given, list) else [given]


Range = Annotated[tuple[Item, Item], BeforeValidator(_as_range), AfterValidator(_ordered), _OneOrMore()]
Several = Annotated[list[Item], BeforeValidator(_as_list), _OneOrMore()]


def _two_ends(*lengths: int) -> BeforeValidator:
    def check(given: Any) -> Any:
        if not isinstance(given, list) or len(given) not in lengths:
            raise ValueError(f"expected two ends, like [A, B], but found {quoted(given)}")
        return given

    return BeforeValidator(check)


Names = Several[NodeName]
Text = Annotated[str, WithJsonSchema({"type": ["string", "number", "boolean"]})]
Pair = Annotated[tuple[NodeName, NodeName], _two_ends(2)]
NamedLink = Annotated[list[Text], _two_ends(2, 3)]
