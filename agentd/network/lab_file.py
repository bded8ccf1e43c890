"""The lab file as written. `lab.py` checks its names against the topology."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, GetJsonSchemaHandler, WithJsonSchema, model_validator
from pydantic.json_schema import JsonSchemaValue
from pydantic_core import CoreSchema

from agentd.config.settings import Capacity, Cost, LinkId, PluginSection, Priority, Shared, Span, empty_as
from agentd.model.names import quoted, suggestion
from agentd.network.field_types import Range, Several
from agentd.network.generators import GENERATORS
from agentd.network.limits import MAX_CALLS, MAX_GROUPS
from agentd.plugin.options import Duration, NodeName, Rate, Settings, json_schema, mistake


def _two_ends(*lengths: int) -> BeforeValidator:
    def check(given: Any) -> Any:
        if not isinstance(given, list) or len(given) not in lengths:
            raise ValueError(f"expected two ends, like [A, B], but found {quoted(given)}")
        return given

    return BeforeValidator(check)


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


Names = Several[NodeName]
Text = Annotated[str, WithJsonSchema({"type": ["string", "number", "boolean"]})]
Pair = Annotated[tuple[NodeName, NodeName], _two_ends(2)]
NamedLink = Annotated[list[Text], _two_ends(2, 3)]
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


class NodeEntry(Settings):
    """For one node, or for every node of a group. The nearest setting wins."""

    priority: Priority | None = None
    """The highest leads its groups; names break ties."""
    plugins: PluginSection = Field(default_factory=dict)


class FlowEntry(Settings):
    """Poisson arrivals with exponential holding times. A range is uniform."""

    sources: Names = Field(["any"], alias="from")
    """A node, a group, a list of them, or `any`."""
    destinations: Names = Field(["any"], alias="to")
    excluded: Names | None = Field(None, alias="except")
    """Nodes or groups that are left out of both `from` and `to`."""
    hot_spots: Annotated[list[Pair], Field(min_length=1)] | None = None
    """In place of `from` and `to`: pairs of nodes that call each other, one pair at a time."""
    turn: Span | None = None
    """For how long each pair of `hot_spots` is the active one."""
    rate: Rate | None = None
    """Of the whole flow. With `load` it is only a weight, and may be left out."""
    holding: Duration
    """The mean. 0s probes the network without loading it."""
    bandwidth: Range[Capacity]
    max_delay: Range[Duration] | None = None
    max_jitter: Range[Duration] | None = None
    max_cost: Range[Cost] | None = None
    start: Duration = 0
    stop: Span | None = None

    @model_validator(mode="after")
    def _starts_first(self) -> Self:
        if self.stop is not None and self.stop <= self.start:
            raise mistake("the flow stops before it starts; make `stop` later than `start`", "stop")
        return self

    @model_validator(mode="after")
    def _ends_given_once(self) -> Self:
        if self.hot_spots is None:
            if self.turn is not None:
                raise mistake("only `hot_spots` take turns; add them, like [[A, B], [C, D]], or remove it", "turn")
        elif self.model_fields_set & {"sources", "destinations", "excluded"}:
            raise mistake("these are the flow's ends; remove its `from`, `to` and `except`", "hot_spots")
        elif len(self.hot_spots) > 1 and self.turn is None:
            raise mistake("`turn` is missing; say how long each pair is active, like `turn: 10m`", "hot_spots")
        return self


class TrafficSection(Settings):
    calls: int | None = Field(None, ge=1, le=MAX_CALLS)
    """How many calls are counted."""
    duration: Span | None = None
    """In place of `calls`: for how long after the warm-up calls arrive."""
    warmup: int = Field(0, ge=0, le=MAX_CALLS)
    """Further calls, offered first and not counted."""
    load: float | None = Field(None, ge=1e-6, le=1000)
    """Scales every rate until offered bandwidth times fewest hops is this share of all capacity."""
    flows: Annotated[list[FlowEntry], empty_as([])] = Field(default_factory=list)
    """With none, traffic is uniform, and heavy enough that a few calls block."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.calls is not None and self.duration is not None:
            raise mistake("`calls` and `duration` both end the run; keep one", "duration")
        unrated = [index for index, flow in enumerate(self.flows) if flow.rate is None]
        if unrated and self.load is None:
            raise mistake("`rate` is missing; add it, like 5/s, or set `traffic.load`", "flows", unrated[0])
        if 0 < len(unrated) < len(self.flows):
            raise mistake("`rate` is missing; give every flow a rate, or none", "flows", unrated[0])
        return self


class EventEntry(Settings):
    """One change, at a time counted from the first arrival."""

    at: Duration
    link_down: NamedLink | None = None
    """Both ends, then an id unless all parallel links are meant."""
    link_up: NamedLink | None = None
    node_down: NodeName | None = None
    """The node loses all its state."""
    node_up: NodeName | None = None
    silent: bool = False
    """The failure is noticed only after the dead interval."""
    plugins: PluginSection | None = None
    """Swaps these, on all nodes or on `nodes`."""
    nodes: Names | None = None

    @model_validator(mode="after")
    def _one_action(self) -> Self:
        actions = ("link_down", "link_up", "node_down", "node_up", "plugins")
        if sum(getattr(self, action) is not None for action in actions) != 1:
            raise mistake(f"an event does one thing; give it exactly one of {', '.join(actions)}")
        if self.silent and self.link_down is None and self.node_down is None:
            raise mistake("only link_down and node_down can be silent; remove it", "silent")
        if self.nodes is not None and self.plugins is None:
            raise mistake("`nodes` says where `plugins` are swapped; remove it", "nodes")
        return self


class LabFile(Shared):
    """A network with its plugins, traffic and faults, to be simulated or run."""

    name: Text | None = None
    topology: TopologySection
    nodes: Annotated[dict[str, NodeEntry], empty_as({})] = Field(default_factory=dict)
    traffic: TrafficSection = Field(default_factory=TrafficSection)
    events: Annotated[list[EventEntry], empty_as([])] = Field(default_factory=list)
