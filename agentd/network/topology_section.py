"""The `topology` section of a lab file, as written."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, GetJsonSchemaHandler, model_validator
from pydantic.json_schema import JsonSchemaValue
from pydantic_core import CoreSchema

from agentd.config.settings import Capacity, Cost, LinkId, empty_as
from agentd.model.names import quoted, suggestion
from agentd.network.field_types import Pair, Range, Several
from agentd.network.generators import GENERATORS
from agentd.network.limits import MAX_GROUPS
from agentd.plugin.options import Duration, Settings, json_schema, mistake


def _group_counts(given: Any) -> Any:
    if given == "file":
        raise ValueError("a topohub network has no groups of its own; give a number, like 4")
    return given


def _generator(given: Any) -> Any:
    setting = {"use": given} if isinstance(given, str) else given
    if not isinstance(setting, dict) or not isinstance(setting.get("use"), str):
        raise ValueError(f"expected one of {', '.join(GENERATORS)}, alone or like {{use: grid, rows: 4}}")
    if setting["use"] not in GENERATORS:
        raise mistake(
            f"no generator is named {quoted(setting['use'])}; {suggestion(setting['use'], GENERATORS)}", "use"
        )
    return setting


class _GeneratorSchema:
    def __get_pydantic_json_schema__(self, schema: CoreSchema, handler: GetJsonSchemaHandler) -> JsonSchemaValue:
        choices: list[JsonSchemaValue] = [{"enum": list(GENERATORS)}]
        for name, generator in GENERATORS.items():
            options = json_schema(generator)
            properties = {"use": {"const": name}, **options["properties"]}
            choices.append({**options, "properties": properties, "required": ["use"]})
        return {"anyOf": choices}


GroupCounts = Annotated[
    Several[Annotated[int, Field(ge=1, le=MAX_GROUPS)]], Field(max_length=8), BeforeValidator(_group_counts)
]
GeneratorSetting = Annotated[dict[str, Any], BeforeValidator(_generator), _GeneratorSchema()]


class LinkValues(Settings):
    """A range is drawn from the seed, for each direction apart."""

    capacity: Range[Capacity] | None = None
    delay: Range[Duration] | None = None
    jitter: Range[Duration] | None = None
    cost: Range[Cost] | None = None


class LinkEntry(LinkValues):
    """A link. To repeat its ends is to add a parallel link, unless that changes an imported one."""

    endpoints: Pair
    id: LinkId | None = None
    """Tells parallel links apart. By default they are numbered from 0."""
    reverse: LinkValues = Field(default_factory=LinkValues)
    """What differs from the second end to the first."""
    up: bool = True
    """False: it starts broken."""

    @model_validator(mode="before")
    @classmethod
    def _has_keys(cls, given: Any) -> Any:
        if isinstance(given, str | list):
            raise mistake(f"expected a link, like {{endpoints: [A, B]}}, but found {quoted(given)}")
        return given


class TopologySection(Settings):
    defaults: LinkValues = Field(default_factory=LinkValues)
    """For values that a link lacks. Otherwise they are 100Mbps, 1ms, 0ms and 1."""
    links: Annotated[list[LinkEntry], empty_as([])] = Field(default_factory=list)
    imported: str | None = Field(None, alias="import")
    """The name of a topohub network, like topozoo/Internetmci."""
    generate: GeneratorSetting | None = None
    """In place of `import`: a generator's name, or {use: name, option: value}."""
    dimension: Range[Capacity] | None = None
    """Sizes links for uniform traffic: the busiest link's capacity, or [the idlest's, the busiest's]."""
    groups: GroupCounts | None = None
    """Splits the network into this many connected groups; [4, 3] splits each of 4 into 3."""
    flat: bool = False
    """Keeps the names, and routes with no hierarchy."""

    @model_validator(mode="before")
    @classmethod
    def _has_keys(cls, given: Any) -> Any:
        if isinstance(given, str | list):
            raise mistake(f"expected `links:`, `import:` or `generate:` beneath it, but found {quoted(given)}")
        return given

    @model_validator(mode="after")
    def _not_empty(self) -> Self:
        if self.imported is not None and self.generate is not None:
            raise mistake("`import` and `generate` both make the network; keep one", "generate")
        if not self.links and self.imported is None and self.generate is None:
            raise mistake("there are no links; add `links: [{endpoints: [A, B]}]` or `import: topozoo/Abilene`")
        return self
