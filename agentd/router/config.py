"""All that a Router is told. It learns the rest from its neighbours."""

from typing import NamedTuple

from agentd.model.names import DEFAULT_LINK_ID, Name
from agentd.model.qos import Metrics
from agentd.model.units import HOUR, MILLISECOND, MINUTE, SECOND

LinkKey = tuple[Name, str]
"""The neighbour and the link's id."""


class LinkConfig(NamedTuple):
    """The outgoing direction of a link."""

    neighbor: Name
    capacity: int
    metrics: Metrics
    id: str = DEFAULT_LINK_ID

    @property
    def key(self) -> LinkKey:
        return self.neighbor, self.id


class Limits(NamedTuple):
    setups: int = 10_000
    transit_setups: int = 50_000
    calls_per_link: int = 10_000
    adverts: int = 100_000


class RouterConfig(NamedTuple):
    name: Name
    links: tuple[LinkConfig, ...]
    priority: int = 0
    flat: bool = False
    max_crankbacks: int = 4
    refresh: int = 30 * MINUTE
    lifetime: int = HOUR
    setup_timeout: int = 10 * SECOND
    settle: int = 200 * MILLISECOND
    summary_interval: int = SECOND
    limits: Limits = Limits()
    ip: str = ""
    """Where the packets of calls to this node are sent."""
