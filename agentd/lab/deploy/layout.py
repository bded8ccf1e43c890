"""What is the same in every deployment of containers: each agent's folder, its ports, and the links' addresses."""

import hashlib
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from ipaddress import IPv4Address, IPv4Network
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from agentd.config.tls import CA_FILE
from agentd.config.writing import to_yaml
from agentd.lab.agent_files import Addressing, AgentFiles, agent_files, key_of, plugin_texts
from agentd.lab.certificates import node_cert_path
from agentd.lab.deploy.monitoring import monitoring_files
from agentd.lab.packets import add_wiring, kernel_nodes, set_routes
from agentd.model.names import Name
from agentd.network.lab import Lab
from agentd.network.topology import LabLink

LOOPBACK = "127.0.0.1"
AGENT_PORT, METRICS_PORT = 7000, 9000
MONITOR_PORTS = {"prometheus": 9090, "grafana": 3000}
AGENT_FOLDER, AGENT_FILE, KEY_FILE = "/etc/agentd", "agent.yaml", "agent.key"
HEALTH_PATHS = {"agent": "/healthz", "prometheus": "/-/ready", "grafana": "/api/health"}
WATCHING = ["run", "--watch", f"{AGENT_FOLDER}/{AGENT_FILE}"]
"""Kubernetes sends no signal when it replaces a file, and any signal from Docker cancels a container's restarts."""
IMAGE_USER = 10001
TLS = {"ca": CA_FILE, "cert": "agent.crt", "key": KEY_FILE}
PROMETHEUS_FLAGS = [
    "--config.file=/etc/prometheus/prometheus.yml",
    "--storage.tsdb.path=/prometheus",
    "--storage.tsdb.retention.time=1d",
]
MONITORING_MOUNTS = {
    "prometheus": {"prometheus": "/etc/prometheus"},
    "grafana": {
        "grafana/provisioning/datasources": "/etc/grafana/provisioning/datasources",
        "grafana/provisioning/dashboards": "/etc/grafana/provisioning/dashboards",
        "grafana/dashboards": "/etc/grafana/dashboards",
    },
}
"""For each service, where it sees each folder of `monitoring`."""
_LINK_PREFIX = 29
"""Docker keeps one address for the host, so a /30 is too small."""


class File(NamedTuple):
    content: bytes
    private: bool = False
    owner: int | None = None
    group: int | None = None


class Holder(NamedTuple):
    """Whom an agent runs as, and to whom its key is given so that it can read it."""

    user: str
    owner: int | None = None
    group: int | None = None


class Subnets(NamedTuple):
    """One range of addresses: its first quarter is the management network, and the rest is for links."""

    whole: IPv4Network

    @staticmethod
    def prefix_for(nodes: int, links: int) -> int:
        """With room for more links later."""
        return 32 - max(4 * (nodes + 4), 16 * links, 1023).bit_length()

    @property
    def management(self) -> IPv4Network:
        return next(self.whole.subnets(2))

    def management_addresses(self, hosts: Iterable[str]) -> dict[str, str]:
        """Fixed, so that Prometheus never asks the outside world for the name of a container that is down."""
        return dict(zip([*MONITOR_PORTS, *hosts], map(str, islice(self.management.hosts(), 1, None)), strict=False))

    def for_links(self) -> Iterator[IPv4Network]:
        for quarter in islice(self.whole.subnets(2), 1, None):
            yield from quarter.subnets(new_prefix=_LINK_PREFIX)


def end_address(subnet: IPv4Network, key: str, node: Name) -> IPv4Address:
    return subnet[2 + key.split().index(node)]


def linked_files(lab: Lab, subnets: Mapping[str, IPv4Network], tls: bool) -> AgentFiles:
    """Neighbours dial each other over their own link, so that cutting it parts them."""

    def end(key: str, node: Name) -> IPv4Address:
        return end_address(subnets[key], key, node)

    files = container_files(lab, lambda link, node: str(end(key_of(link), node)), tls)
    add_wiring(lab, files, subnets, end)
    set_routes(files, {key_of(link) for link in lab.topology.links if link.up}.__contains__)
    return files


def container_files(lab: Lab, host_of: Callable[[LabLink, Name], str], tls: bool) -> AgentFiles:
    addressing = Addressing(
        lambda _: f"0.0.0.0:{AGENT_PORT}",
        lambda _: f"0.0.0.0:{METRICS_PORT}",
        lambda link, node: f"{host_of(link, node)}:{AGENT_PORT}",
    )
    copies = {source: _copy_name(source, text) for source, text in plugin_texts(lab).items()}
    changes = {"extra_plugins": [copies.get(source, source) for source in lab.extra_plugins]}
    security = {"tls": TLS} if tls else {"insecure": True}
    return {node: file | changes | security for node, file in agent_files(lab, addressing).items()}


def plugin_copies(lab: Lab) -> dict[str, File]:
    return {_copy_name(source, text): File(text) for source, text in plugin_texts(lab).items()}


def _copy_name(source: str, text: bytes) -> str:
    """By content, so that an agent's old file still names the old text if a swap has to be undone."""
    return f"{re.sub(r'[^A-Za-z0-9_-]', '_', Path(source).stem)[:60]}-{hashlib.sha256(text).hexdigest()[:8]}.py"


def node_secrets(certificates: Path, node: Name, holder: Holder | None = None) -> dict[str, File]:
    cert = node_cert_path(certificates, node)
    return {
        CA_FILE: File((certificates / CA_FILE).read_bytes()),
        TLS["cert"]: File(cert.read_bytes()),
        KEY_FILE: File(cert.with_suffix(".key").read_bytes(), True, *(holder[1:] if holder else ())),
    }


def agent_folders(
    lab: Lab, files: AgentFiles, hosts: Mapping[Name, str], certificates: Path | None, holders: Mapping[Name, Holder]
) -> dict[str, File]:
    """Each is mounted whole, since a mounted file would not follow its replacement. It holds no other node's key."""
    plugins = plugin_copies(lab)
    folders: dict[str, File] = {}
    for node, file in files.items():
        secrets = node_secrets(certificates, node, holders[node]) if certificates else {}
        own = {AGENT_FILE: File(to_yaml(file).encode()), **plugins, **secrets}
        folders |= {f"agents/{hosts[node]}/{name}": content for name, content in own.items()}
    return folders


def monitoring_folder(lab_name: str, hosts: Mapping[Name, object], prometheus: str) -> dict[str, File]:
    texts = monitoring_files(
        lab_name,
        {node: f"{host}:{METRICS_PORT}" for node, host in hosts.items()},
        prometheus_url=f"http://{prometheus}:{MONITOR_PORTS['prometheus']}",
        dashboards_path=MONITORING_MOUNTS["grafana"]["grafana/dashboards"],
    )
    return {f"monitoring/{name}": File(text.encode()) for name, text in texts.items()}


def key_holders(lab: Lab, owner_is_root_inside: bool = False) -> dict[Name, Holder]:
    """Docker gives a capability to root alone. With no other, root reads a key only as its owner or in its group."""
    if owner_is_root_inside:
        plain = privileged = Holder("0:0")
    elif os.getuid() == 0:
        plain, privileged = Holder(f"{IMAGE_USER}:{IMAGE_USER}", IMAGE_USER), Holder("0:0")
    else:
        plain, privileged = Holder(f"{os.getuid()}:{os.getgid()}"), Holder(f"0:{os.getgid()}", group=os.getgid())
    return dict.fromkeys(lab.topology.nodes, plain) | dict.fromkeys(kernel_nodes(lab), privileged)
