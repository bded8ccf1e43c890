"""A lab as a Compose file: a container for each node, and a network for each link."""

from collections.abc import Collection, Mapping
from ipaddress import IPv4Network
from typing import Any, NamedTuple

from agentd.lab.deploy import layout
from agentd.lab.deploy.layout import LOOPBACK, Subnets, end_address
from agentd.lab.deploy.monitoring import GRAFANA_ENVIRONMENT, OVERVIEW_PATH
from agentd.lab.deploy.plan import Deployment, Plan, yaml_file
from agentd.lab.packets import MTU, SYSCTLS, TUNNEL_OVERHEAD, kernel_nodes
from agentd.lab.safe_names import digest
from agentd.model.names import Name

MANAGEMENT = "management"
ROOM_FOR_TUNNELS = {"com.docker.network.driver.mtu": str(MTU + TUNNEL_OVERHEAD)}
FIRST_AGENT_PORT, FIRST_METRICS_PORT = 17_000, 19_000


class Composition(NamedTuple):
    project: str
    hosts: Mapping[Name, str]
    subnets: Subnets
    links: Mapping[str, IPv4Network]
    """By their keys."""
    published: Mapping[str, tuple[str, ...]]
    """By service: where the host reaches an agent's two ports, or a monitor's one."""
    images: Mapping[str, str]
    """By role. A monitor that has none is left out."""
    users: Mapping[Name, str]
    kernel_nodes: Collection[Name]
    restart: str = "no"

    def targets(self) -> dict[Name, str]:
        addresses = self.subnets.management_addresses(self.hosts.values())
        return {node: addresses[host] for node, host in self.hosts.items()}


def link_network(key: str) -> str:
    return f"link-{digest(key)}"


def compose_file(plan: Composition) -> dict[str, Any]:
    addresses = plan.subnets.management_addresses(plan.hosts.values())

    def service(host: str, role: str, ports: tuple[int, ...], mounts: Mapping[str, str]) -> dict[str, Any]:
        return {
            "image": plan.images[role],
            "container_name": f"{plan.project}-{host}",
            "hostname": host,
            "restart": plan.restart,
            "cap_drop": ["ALL"],
            "security_opt": ["no-new-privileges:true"],
            "ports": [f"{outer}:{inner}" for outer, inner in zip(plan.published[host], ports, strict=True)],
            # `z` lets a container read the folder under SELinux.
            "volumes": [f"./{outer}:{inner}:ro,z" for outer, inner in mounts.items()],
            "networks": {MANAGEMENT: {"ipv4_address": addresses[host]}},
        }

    ports = (layout.AGENT_PORT, layout.METRICS_PORT)
    services: dict[str, Any] = {}
    for node, host in plan.hosts.items():
        services[host] = service(host, "agent", ports, {f"agents/{host}": layout.AGENT_FOLDER})
        # Under an engine that remaps users, the agent would not be the owner of its key.
        services[host] |= {"user": plan.users[node], "userns_mode": "host"}
        if node in plan.kernel_nodes:
            services[host] |= {"cap_add": ["NET_ADMIN"], "sysctls": dict(SYSCTLS)}
    networks = {MANAGEMENT: _network(plan.project, MANAGEMENT, plan.subnets.management)}
    for key, subnet in plan.links.items():
        name = link_network(key)
        # Internal, or it might become a container's way out, and take its published ports along when cut.
        networks[name] = _network(plan.project, name, subnet) | {"internal": True, "labels": {"agentd.link": key}}
        if plan.kernel_nodes:
            networks[name]["driver_opts"] = dict(ROOM_FOR_TUNNELS)
        for node in key.split()[:2]:
            services[plan.hosts[node]]["networks"][name] = {"ipv4_address": str(end_address(subnet, key, node))}
    more: dict[str, dict[str, Any]] = {
        "prometheus": {"command": layout.PROMETHEUS_FLAGS},
        "grafana": {"environment": GRAFANA_ENVIRONMENT},
    }
    for monitor, port in layout.MONITOR_PORTS.items():
        if monitor in plan.images:
            mounts = {f"monitoring/{outer}": inner for outer, inner in layout.MONITORING_MOUNTS[monitor].items()}
            services[monitor] = service(monitor, monitor, (port,), mounts) | more[monitor]
    return {"services": services, "networks": networks}


def _network(project: str, name: str, subnet: IPv4Network) -> dict[str, Any]:
    """With a subnet of its own, since Docker's default pools hold only 31 networks."""
    return {"name": f"{project}-{name}", "ipam": {"config": [{"subnet": str(subnet)}]}}


def compose_deployment(plan: Plan) -> Deployment:
    ports = {
        host: (f"{LOOPBACK}:{FIRST_AGENT_PORT + index}", f"{LOOPBACK}:{FIRST_METRICS_PORT + index}")
        for index, host in enumerate(plan.hosts.values())
    }
    monitors = {monitor: (f"{LOOPBACK}:{port}",) for monitor, port in layout.MONITOR_PORTS.items()}
    composition = Composition(
        plan.name,
        plan.hosts,
        plan.subnets,
        plan.links,
        {**ports, **monitors},
        plan.images,
        {node: f"${{AGENTD_USER:-{holder.user}}}" for node, holder in plan.holders.items()},
        kernel_nodes(plan.lab),
        "unless-stopped",
    )
    document = compose_file(composition)
    for host in plan.hosts.values():
        document["services"][host]["command"] = layout.WATCHING
    files = {"compose.yaml": yaml_file(document), **plan.agent_folders(), **plan.image_folder()}
    if plan.monitoring:
        files |= layout.monitoring_folder(plan.lab.name, composition.targets(), "prometheus")
    return Deployment(
        files,
        {node: ports[host][0] for node, host in plan.hosts.items()},
        [*plan.build_commands(), "docker compose up --detach"],
        f"http://{monitors['grafana'][0]}{OVERVIEW_PATH}" if plan.monitoring else None,
    )
