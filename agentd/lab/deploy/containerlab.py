"""A lab as a containerlab topology: a Linux node for each agent, and a veth pair for each link."""

from typing import Any

from agentd.lab.deploy import layout
from agentd.lab.deploy.layout import end_address
from agentd.lab.deploy.monitoring import GRAFANA_ENVIRONMENT, OVERVIEW_PATH
from agentd.lab.deploy.plan import Deployment, Plan, yaml_file
from agentd.lab.packets import SYSCTLS, kernel_nodes

TOPOLOGY_FILE = "lab.clab.yml"


def containerlab_deployment(plan: Plan) -> Deployment:
    addresses = plan.subnets.management_addresses(plan.hosts.values())
    nodes: dict[str, dict[str, Any]] = {
        host: {
            "kind": "linux",
            "image": plan.images["agent"],
            "user": plan.holders[node].user,
            "cmd": " ".join(layout.WATCHING),
            "mgmt-ipv4": addresses[host],
            "labels": {"agentd.node": node},
            "binds": [f"agents/{host}:{layout.AGENT_FOLDER}:ro"],
            "exec": [],
        }
        for node, host in plan.hosts.items()
    }
    for node in kernel_nodes(plan.lab):
        nodes[plan.hosts[node]] |= {"cap-add": ["NET_ADMIN"], "sysctls": dict(SYSCTLS)}
    links = []
    for key, subnet in plan.links.items():
        endpoints = []
        for node in key.split()[:2]:
            commands = nodes[plan.hosts[node]]["exec"]
            interface = f"eth{len(commands) + 1}"
            commands.append(f"ip address add {end_address(subnet, key, node)}/{subnet.prefixlen} dev {interface}")
            endpoints.append(f"{plan.hosts[node]}:{interface}")
        links.append({"endpoints": endpoints})
    agents = {host: {key: value for key, value in node.items() if value} for host, node in nodes.items()}
    files = {**plan.agent_folders(), **plan.image_folder()}
    if plan.monitoring:
        targets = {node: addresses[host] for node, host in plan.hosts.items()}
        files |= layout.monitoring_folder(plan.lab.name, targets, addresses["prometheus"])
        agents |= {
            "prometheus": _monitor(plan, "prometheus", addresses) | {"cmd": " ".join(layout.PROMETHEUS_FLAGS)},
            "grafana": _monitor(plan, "grafana", addresses) | {"env": GRAFANA_ENVIRONMENT},
        }
    management = {"network": f"{plan.name}-management", "ipv4-subnet": str(plan.subnets.management)}
    topology = {"nodes": agents, "links": links}
    files[TOPOLOGY_FILE] = yaml_file({"name": plan.name, "mgmt": management, "topology": topology})
    return Deployment(
        files,
        {node: f"{addresses[host]}:{layout.AGENT_PORT}" for node, host in plan.hosts.items()},
        [*plan.build_commands(), f"containerlab deploy --topo {TOPOLOGY_FILE}"],
        f"http://{layout.LOOPBACK}:{layout.MONITOR_PORTS['grafana']}{OVERVIEW_PATH}" if plan.monitoring else None,
    )


def _monitor(plan: Plan, monitor: str, addresses: dict[str, str]) -> dict[str, Any]:
    port = layout.MONITOR_PORTS[monitor]
    return {
        "kind": "linux",
        "image": plan.images[monitor],
        "mgmt-ipv4": addresses[monitor],
        "binds": [f"monitoring/{outer}:{inner}:ro" for outer, inner in layout.MONITORING_MOUNTS[monitor].items()],
        "ports": [f"{layout.LOOPBACK}:{port}:{port}"],
    }
