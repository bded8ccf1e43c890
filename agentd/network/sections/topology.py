"""The `topology` section of a lab file, as written."""

from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    GetJsonSchemaHandler,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)
from pydantic.json_schema import JsonSchemaValue
from pydantic_core import CoreSchema

from agentd.config.settings import Capacity, Cost, LinkId, empty_as
from agentd.model.names import quoted, suggestion
from agentd.network.field_types import Names, OrSchema, Pair, Range, Several, Text
from agentd.network.generators import GENERATORS
from agentd.network.importers.tables.quantities import scale_of
from agentd.network.limits import MAX_GROUPS
from agentd.plugin.options import Duration, NodeName, Settings, json_schema, mistake

FILE = "file"


def _groups(given: Any, as_counts: ValidatorFunctionWrapHandler) -> Any:
    return FILE if isinstance(given, str) and given.lower() == FILE else as_counts(given)


def _unit_of(kind: str) -> AfterValidator:
    def check(unit: str) -> str:
        scale_of(kind, unit)
        return unit

    return AfterValidator(check)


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


Groups = Annotated[
    Several[Annotated[int, Field(ge=1, le=MAX_GROUPS)]],
    Field(max_length=8),
    WrapValidator(_groups),
    OrSchema({"const": FILE}),
]
"""Counts, or else FILE."""
Coordinate = Annotated[float, Field(gt=-1e12, lt=1e12)]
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


class Units(Settings):
    """Of an imported file's bare numbers, in place of what its format or its header says."""

    capacity: Annotated[str, _unit_of("bandwidth")] | None = None
    delay: Annotated[str, _unit_of("time")] | None = None
    jitter: Annotated[str, _unit_of("time")] | None = None
    length: Annotated[str, _unit_of("length")] | None = None
    demand: Annotated[str, _unit_of("bandwidth")] | None = None
    """By default, that of `capacity`."""


class Columns(Settings):
    """Each is a column's heading or its number from 1, or an attribute's name. `none` leaves a link's value unread."""

    source: Text | None = Field(None, alias="from")
    target: Text | None = Field(None, alias="to")
    capacity: Text | None = None
    delay: Text | None = None
    jitter: Text | None = None
    cost: Text | None = None
    length: Text | None = None
    label: Text | None = None
    """The nodes' attribute that names them."""
    group: Text | None = None
    """The nodes' attribute for `groups: file`."""


class TopologySection(Settings):
    defaults: LinkValues = Field(default_factory=LinkValues)
    """For values that a link lacks. Otherwise they are 100Mbps, 1ms, 0ms and 1."""
    links: Annotated[list[LinkEntry], empty_as([])] = Field(default_factory=list)
    imported: str | None = Field(None, alias="import")
    """A topology file, from this file's folder, or a topohub network, like topozoo/Internetmci."""
    units: Units = Field(default_factory=Units)
    columns: Columns = Field(default_factory=Columns)
    generate: GeneratorSetting | None = None
    """In place of `import`: a generator's name, or {use: name, option: value}."""
    dimension: Range[Capacity] | None = None
    """Sizes links for uniform traffic: the busiest link's capacity, or [the idlest's, the busiest's]."""
    groups: Groups | None = None
    """Splits the network into this many connected groups; [4, 3] splits each of 4 into 3; `file` keeps its own."""
    flat: bool = False
    """Keeps the names, and routes with no hierarchy."""
    isolated: Names | None = None
    """Nodes that have no links."""
    short_names: dict[NodeName, NodeName] = Field(default_factory=dict)
    """Further names for nodes, like {Houston: A.Houston}."""
    labels: dict[NodeName, Text] = Field(default_factory=dict)
    """What nodes are called elsewhere, such as in a file of demands."""
    positions: dict[NodeName, tuple[Coordinate, Coordinate]] = Field(default_factory=dict)
    """For maps: east and north."""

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
        if self.imported is None and self.columns.model_fields_set:
            raise mistake("these are the columns of an imported file; add `import`, or remove them", "columns")
        return self
