"""An agent's own file."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, NamedTuple, Self

from pydantic import Field, PlainValidator, WithJsonSchema, model_validator

from agentd.config.address import Address
from agentd.config.document import Document
from agentd.config.errors import InputError
from agentd.config.plugins import extra_sources, load_registry, select
from agentd.config.settings import (
    DEFAULT_CAPACITY,
    DEFAULT_DELAY,
    Capacity,
    Cost,
    LinkId,
    Priority,
    Shared,
    empty_as,
)
from agentd.config.tls import Credentials, TlsSection, agent_credentials
from agentd.config.wiring import Interface, Ip, IpRange, TunnelSection
from agentd.model.names import DEFAULT_LINK_ID, first_clash
from agentd.plugin.host import Choice
from agentd.plugin.options import Duration, NodeName, Settings, mistake
from agentd.plugin.packets import Tunnel, Wire, Wiring
from agentd.plugin.registry import Registry, is_file
from agentd.router.config import LinkConfig, RouterConfig

HostPort = Annotated[
    Address, PlainValidator(Address.parse), WithJsonSchema({"type": "string", "examples": ["127.0.0.1:7001"]})
]


class AgentLink(Settings):
    """The outgoing direction of a link. The neighbour's file describes the other."""

    neighbor: NodeName
    address: HostPort
    """Where the neighbour listens."""
    id: LinkId = DEFAULT_LINK_ID
    """Tells parallel links apart; the same at both ends."""
    capacity: Capacity = DEFAULT_CAPACITY
    delay: Duration = DEFAULT_DELAY
    jitter: Duration = 0
    cost: Cost = 1
    up: bool = True
    """False keeps the link down."""
    interface: Interface | None = None
    """For the data plane: where this link's packets leave. A link with none carries no call that has a match."""
    next_hop: Ip | None = None
    """The neighbour's address on that interface; over a tunnel, its `ip`."""
    tunnel: TunnelSection | None = None
    """Has the data plane make the interface."""
    routes: Annotated[list[IpRange], empty_as([])] = Field(default_factory=list)
    """Addresses or ranges to which packets of no call go by this link, in place of the host's own routes."""
    emulate_delay: bool = False
    """Holds each packet back for `delay`, where the kernel can."""

    @model_validator(mode="after")
    def _wired_whole(self) -> Self:
        if self.interface and not self.next_hop:
            raise mistake("it needs `next_hop` too: the neighbour's address on this interface", "interface")
        for key in ("next_hop", "tunnel", "routes", "emulate_delay"):
            if getattr(self, key) and not self.interface:
                raise mistake("it needs `interface` too, like eth1", key)
        return self

    def wire(self, own_port: int) -> Wire:
        assert self.interface and self.next_hop
        tunnel = Tunnel(**self.tunnel.model_dump()) if self.tunnel else None
        delay, ports = self.delay if self.emulate_delay else 0, tuple(sorted({own_port, self.address.port}))
        return Wire(self.interface, self.next_hop, self.capacity, delay, tunnel, tuple(self.routes), ports)

    def config(self) -> LinkConfig:
        return LinkConfig(self.neighbor, self.capacity, (self.delay, self.jitter, self.cost, 1), self.id)


class AgentFile(Shared):
    """The configuration of one agent, for `agentd run`."""

    node: NodeName
    listen: HostPort
    """For the peer and control services."""
    metrics: HostPort | None = None
    """Where Prometheus scrapes, and probes ask for /healthz, in plain HTTP."""
    tls: TlsSection | None = None
    """Mutual TLS for the peer and control services."""
    insecure: bool = False
    """Allows listening beyond loopback with no `tls`: whoever connects can place calls and pose as a neighbour."""
    priority: Priority = 0
    """The highest leads its groups; names break ties."""
    flat: bool = False
    """Ignores the dots in names. All agents of a network must agree."""
    seed: int | None = None
    """For the plugins' random choices. By default it differs with each start."""
    ip: Ip | None = None
    """For the data plane: the address from and to which the packets of this node's calls go."""
    ip_range: IpRange | None = None
    """Holds every node's `ip`. Packets for it that no call or `routes` takes are refused, not left to the host."""
    links: Annotated[list[AgentLink], empty_as([])] = Field(default_factory=list)

    def wiring(self) -> Wiring:
        wires = {(link.neighbor, link.id): link.wire(self.listen.port) for link in self.links if link.interface}
        return Wiring(self.ip or "", self.ip_range or "", wires)

    @model_validator(mode="after")
    def _wires_apart(self) -> Self:
        owners: dict[str, AgentLink] = {}
        for index, link in enumerate(self.links):
            taken: dict[str, Sequence[object]] = {
                "interface": [link.interface],
                "tunnel": [link.tunnel and link.tunnel.id],
                "routes": link.routes,
            }
            for key, values in taken.items():
                for value in filter(None, values):
                    if (owner := owners.setdefault(f"{key} {value}", link)) is not link:
                        clash = f"the link to {owner.neighbor} has {value} too; give each link its own"
                        raise mistake(clash, "links", index, key)
        return self

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for key, address in (("listen", self.listen), ("metrics", self.metrics)):
            if address and not address.is_loopback and not self.tls and not self.insecure:
                raise mistake(
                    f"{address} is beyond loopback; add `tls: {{ca, cert, key}}` (`agentd certs` makes them), "
                    "or `insecure: true` on a network that you trust",
                    key,
                )
        if self.metrics == self.listen:
            raise mistake("this is the `listen` address too; give the metrics another port", "metrics")
        seen = set()
        for index, link in enumerate(self.links):
            if link.neighbor.lower() == self.node.lower():
                raise mistake("a node cannot be its own neighbour; name the other end", "links", index, "neighbor")
            if link.address == self.listen:
                raise mistake("this is the agent's own address; give the neighbour's", "links", index, "address")
            if (link.neighbor, link.id) in seen:
                raise mistake(f"a second link to {link.neighbor}; give each parallel link its own `id`", "links", index)
            seen.add((link.neighbor, link.id))
        neighbors = [link.neighbor for link in self.links]
        if clash := first_clash([self.node, *neighbors]):
            raise mistake(clash[1], "links", neighbors.index(clash[0]), "neighbor")
        return self


class AgentConfig(NamedTuple):
    file: AgentFile
    router: RouterConfig
    registry: Registry
    choices: Mapping[str, Choice]
    credentials: Credentials | None
    plugin_files: list[Path]


def read_agent_file(path: Path) -> AgentConfig:
    document = Document.read(path)
    if not isinstance(document.data, dict):
        found = "the file is empty" if document.data is None else "this is not an agent's file"
        raise InputError(f"{path}:1: {found}; it needs at least `node: A` and `listen: 127.0.0.1:7001`")
    if "topology" in document.data:
        raise document.error(("topology",), f"this is a lab file; run it with `agentd lab up {path}`")
    file = document.validate(AgentFile)
    registry = load_registry(document, file.extra_plugins)
    selection = select(document, ("plugins",), registry, file.plugins)
    links = tuple(link.config() for link in file.links)
    return AgentConfig(
        file,
        file.router_config(file.node, links, file.priority, file.flat)._replace(ip=file.ip or ""),
        registry,
        selection.choices,
        agent_credentials(document, file.tls, file.node) if file.tls else None,
        [Path(source) for source in extra_sources(document, file.extra_plugins) if is_file(source)],
    )
