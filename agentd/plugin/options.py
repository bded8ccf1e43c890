"""Typed settings: the base of every plugin's `Options`, and of every section of a file."""

from collections.abc import Callable
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, WithJsonSchema, model_validator
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue
from pydantic_core import PydanticCustomError, core_schema

from agentd.model import units
from agentd.model.names import NAME_PATTERN, check_name, quoted, suggestion

Location = tuple[str | int, ...]


def mistake(message: str, *where: str | int) -> PydanticCustomError:
    """An error for a validator to raise about something at `where`, below the value that it was given."""
    return PydanticCustomError("mistake", "{message}", {"where": where, "message": message})


class Settings(BaseModel):
    """Immutable, and refuses a key that it does not know by naming the nearest that it does."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True, defer_build=True
    )

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        if given is None:
            return {}
        if isinstance(given, dict):
            known = [field.alias or name for name, field in cls.model_fields.items()]
            for key in given:
                if key not in known:
                    home = cls._section_with(key)
                    cure = f"it belongs under `{home}`." if home else _cure(str(key), given[key], known)
                    raise mistake(f"unknown key {quoted(key)}; {cure}", key)
        return given

    @classmethod
    def _section_with(cls, key: object) -> str | None:
        for name, field in cls.model_fields.items():
            section = field.annotation
            if isinstance(section, type) and issubclass(section, Settings) and key in section.model_fields:
                return name
        return None


def _cure(key: str, value: object, known: list[str]) -> str:
    if ":" in key or "=" in key:
        return "write `key: value`, with a space after the colon."
    if value is None and key[:1].isdigit():
        return "a comma ends the value before it, so write decimals with a point, and a range in [brackets]."
    return suggestion(key, known) if known else "there are no options here, so remove it."


def _quantity(parse: Callable[[str], float], example: str) -> BeforeValidator:
    """Files give text, with a unit. Python code may give the number itself, in bit/s or microseconds."""

    def convert(given: object) -> float:
        if isinstance(given, str):
            return parse(given)
        if isinstance(given, int | float) and not isinstance(given, bool) and given >= 0:
            return given
        raise ValueError(f"expected one value, like {example}")

    return BeforeValidator(convert)


def _text_schema(kind: str, example: str) -> WithJsonSchema:
    return WithJsonSchema({"anyOf": [{"type": "string"}, {"const": 0}], "format": kind, "examples": [example]})


Bandwidth = Annotated[int, _quantity(units.parse_bandwidth, "5Mbps"), _text_schema("bandwidth", "5Mbps")]
Duration = Annotated[int, _quantity(units.parse_duration, "5ms"), _text_schema("time-span", "5ms")]
Rate = Annotated[float, _quantity(units.parse_rate, "5/s"), _text_schema("rate", "5/s")]
NodeName = Annotated[
    str,
    AfterValidator(check_name),
    # An editor reads `1.10` as a number and `NO` as false; we read them as written.
    WithJsonSchema({"type": ["string", "number", "boolean"], "pattern": f"^{NAME_PATTERN}$"}),
]


_FORMATS: dict[object, Callable[[int], str]] = {
    "bandwidth": units.format_bandwidth,
    "time-span": units.format_duration,
}


class _SchemaWithUnits(GenerateJsonSchema):
    def default_schema(self, schema: core_schema.WithDefaultSchema) -> JsonSchemaValue:
        described = super().default_schema(schema)
        if described.get("default") is None:
            described.pop("default", None)
        else:
            described["default"] = with_unit(described["default"], described)
        return described


def with_unit(value: Any, described: JsonSchemaValue) -> Any:
    for choice in (described, *described.get("anyOf", ())):
        if choice.get("format") in _FORMATS and isinstance(value, int):
            return _FORMATS[choice["format"]](value)
    return value


def json_schema(settings: type[Settings]) -> dict[str, Any]:
    """With the defaults written as a file would have them."""
    return settings.model_json_schema(schema_generator=_SchemaWithUnits)


def as_written(settings: Settings) -> dict[str, Any]:
    """Every value, the defaults too, as a file would have it."""
    properties = json_schema(type(settings))["properties"]
    values = settings.model_dump(mode="json", by_alias=True, fallback=str)
    return {key: with_unit(value, properties.get(key, {})) for key, value in values.items()}
