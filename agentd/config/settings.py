"""The sections that an agent's file and a lab file share."""

from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, WithJsonSchema, model_validator

from agentd.model.names import LINK_ID_PATTERN, Name, check_link_id, quoted, suggestion
from agentd.model.units import MAX_COST, MILLISECOND, MINUTE, SECOND, format_duration
from agentd.plugin.kinds import KINDS
from agentd.plugin.options import Bandwidth, Duration, Settings, mistake
from agentd.router.config import Limits, LinkConfig, RouterConfig

DEFAULT_CAPACITY = 100_000_000
DEFAULT_DELAY = MILLISECOND
_ROUTER = RouterConfig("", ())


def _above_zero(amount: int) -> int:
    if amount <= 0:
        raise ValueError("0 is too small; give more than 0")
    return amount


def _at_least(least: int) -> AfterValidator:
    def check(duration: int) -> int:
        if duration < least:
            raise ValueError(f"{format_duration(duration)} is too short; the least is {format_duration(least)}")
        return duration

    return AfterValidator(check)


def _plugin_section(given: Any) -> Any:
    if not isinstance(given, dict):
        return {} if given is None else given
    section = {}
    for kind, setting in given.items():
        if kind not in KINDS:
            raise mistake(f"unknown kind of plugin {quoted(kind)}; {suggestion(kind, KINDS)}", kind)
        if setting is None:
            continue
        section[kind] = {"use": setting} if isinstance(setting, str) else setting
        if not isinstance(section[kind], dict) or not isinstance(section[kind].get("use", ""), str):
            raise mistake("expected a plugin's name, or {use: name, option: value}", kind)
    return section


def empty_as(empty: Any) -> BeforeValidator:
    """A section whose lines are all commented out is as good as none."""
    return BeforeValidator(lambda given: empty if given is None else given)


Capacity = Annotated[Bandwidth, AfterValidator(_above_zero)]
Span = Annotated[Duration, AfterValidator(_above_zero)]
Cost = Annotated[int, Field(ge=0, le=MAX_COST)]
Limit = Annotated[int, Field(ge=1, le=10**9)]
Priority = Annotated[int, Field(ge=0, le=2**32 - 1)]
LinkId = Annotated[
    str,
    AfterValidator(check_link_id),
    WithJsonSchema({"type": ["string", "number"], "pattern": f"^{LINK_ID_PATTERN}$"}),
]
_PLUGIN_SCHEMA = {"type": ["string", "object"], "properties": {"use": {"type": "string"}}}
PluginSection = Annotated[
    dict[str, dict[str, Any]],
    BeforeValidator(_plugin_section),
    WithJsonSchema(
        {"type": "object", "properties": dict.fromkeys(KINDS, _PLUGIN_SCHEMA), "additionalProperties": False}
    ),
]


class Signalling(Settings):
    max_crankbacks: int = Field(_ROUTER.max_crankbacks, ge=0, le=10_000)
    """How often a call may be routed again after a block, at all levels together."""


class Timers(Settings):
    dead: Annotated[Duration, _at_least(100 * MILLISECOND)] = 4 * SECOND
    """A neighbour that is silent for this long is taken to be down."""
    refresh: Annotated[Duration, _at_least(10 * MILLISECOND)] = _ROUTER.refresh
    """Adverts are written afresh this often."""
    lifetime: Span = _ROUTER.lifetime
    """An advert that is not refreshed is dropped after this long."""
    setup_timeout: Span = _ROUTER.setup_timeout
    """A source releases a call that has had no answer for this long."""
    settle: Duration = _ROUTER.settle
    """A new leader waits this long before it writes its group's summary."""
    summary_interval: Span = _ROUTER.summary_interval
    """A summary follows changes of load at most this often."""

    @model_validator(mode="after")
    def _refreshed_in_time(self) -> Self:
        if self.refresh >= self.lifetime:
            raise mistake(
                f"adverts would expire after {format_duration(self.lifetime)}, before their refresh at "
                f"{format_duration(self.refresh)}; make `refresh` about half of `lifetime`",
                "refresh" if "refresh" in self.model_fields_set else "lifetime",
            )
        return self


class LimitSection(Settings):
    """Past one of these an agent refuses what is new, and keeps what it has. The simulator has only the first four."""

    setups: Limit = _ROUTER.limits.setups
    """A source's own new calls that await their outcome. A further one is blocked with the cause `overload`."""
    transit_setups: Limit = _ROUTER.limits.transit_setups
    """Other sources' set-ups that a node has passed on, and that await an answer. A further one is turned back."""
    calls_per_link: Limit = _ROUTER.limits.calls_per_link
    """Calls on one link, in both directions together, however little bandwidth they take."""
    adverts: Limit = _ROUTER.limits.adverts
    """Adverts in the database. Further ones are refused, and asked for again when there is room."""
    requests: Limit = 20_000
    """Setup requests that await their answer, repeats too. A further call is blocked with `overload`."""
    setup_wait: Span = 500 * MILLISECOND
    """How long a new call may wait for its turn to be routed. It is then blocked with `overload`."""
    requests_per_connection: Annotated[int, Field(ge=8, le=10**9)] = 100
    """Open requests and streams on one connection. gRPC holds further ones back. A change needs a restart."""
    requests_per_stream: Limit = 512
    """Requests of one SetupMany stream that await their answer. Further ones stay unread."""
    unread_requests: Limit = 4096
    """Requests that gRPC holds until the agent reads them. It cancels further ones. A change needs a restart."""
    send_queue_bytes: Limit = 4 * 2**20
    """Signalling that waits for one neighbour. A further set-up is turned back with `overload`."""
    message_bytes: Annotated[int, Field(ge=1024, le=15 * 2**20)] = 15 * 2**20
    """The largest advert that is taken or sent, and the largest set-up that is sent."""
    setup_streams: Limit = 64
    """Open SetupMany streams. A further one is refused."""
    watchers: Limit = 64
    """Clients that watch calls. A further one is refused."""
    watch_backlog: Limit = 50_000
    """Events that wait for one watcher. Past this its watch ends."""
    listings: Limit = 64
    """Lists that clients are reading. A further one is refused."""
    scrapes: Limit = 32
    """Connections to the metrics port. A further one closes the oldest."""
    stuck_client: Span = 30 * SECOND
    """How long a client may keep a stream of answers, or the metrics port, waiting."""
    remember: Duration = MINUTE
    """How long after a call's end a repeated request still gets the first one's answer."""
    remembered_calls: Limit = 10_000
    """Ended calls that are remembered. Past this the oldest is forgotten early."""


class Shared(Settings):
    extra_plugins: Annotated[list[str], empty_as([])] = Field(default_factory=list)
    """Further plugins: module names, or paths of Python files, which count from this file's folder."""
    plugins: PluginSection = Field(default_factory=dict)
    """For each kind, a plugin's name, or {use: name, option: value}. `agentd plugins` lists them."""
    signalling: Signalling = Field(default_factory=Signalling)
    timers: Timers = Field(default_factory=Timers)
    limits: LimitSection = Field(default_factory=LimitSection)

    @classmethod
    def _section_with(cls, key: object) -> str | None:
        return "plugins" if key in KINDS else super()._section_with(key)

    def router_config(self, name: Name, links: tuple[LinkConfig, ...], priority: int, flat: bool) -> RouterConfig:
        timers = self.timers.model_dump(exclude={"dead"})
        limits = Limits(**self.limits.model_dump(include=set(Limits._fields)))
        return RouterConfig(name, links, priority, flat, self.signalling.max_crankbacks, **timers, limits=limits)
