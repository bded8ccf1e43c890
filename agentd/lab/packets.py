"""The data plane of a lab in containers: an address for each node, a tunnel over each link, and ordinary routes."""

from collections.abc import Callable, Mapping
from ipaddress import IPv4Address, IPv4Network

import networkx

from agentd.config.errors import InputError
from agentd.lab.agent_files import AgentFiles, link_key
from agentd.lab.safe_names import digest
from agentd.model.names import DEFAULT_LINK_ID, Name
from agentd.network.lab import Lab
from agentd.plugin.kinds import Dataplane

NODE_ADDRESSES = IPv4Network("10.255.0.0/16")
"""The same in every lab, since they are never seen outside its tunnels."""
MTU, TUNNEL_OVERHEAD = 1500, 50
SYSCTLS = {"net.ipv4.ip_forward": "1", "net.ipv4.conf.all.rp_filter": "0", "net.ipv4.conf.default.rp_filter": "0"}
_LONGEST_INTERFACE = 15


def kernel_nodes(lab: Lab) -> list[Name]:
    """Those whose data plane changes the kernel's network."""
    plugins = {node: selection.choices["dataplane"].implementation for node, selection in lab.selections.items()}
    return sorted(node for node, plugin in plugins.items() if issubclass(plugin, Dataplane) and plugin.changes_kernel)


def refuse_kernel_nodes(lab: Lab, cure: str) -> None:
    if nodes := kernel_nodes(lab):
        name = lab.selections[nodes[0]].choices["dataplane"].name
        raise InputError(
            f"{lab.document.place(('plugins', 'dataplane'))}: the data plane {name} needs a network for each node and "
            f"link; {cure}, or --set plugins.dataplane=none"
        )


def add_wiring(
    lab: Lab, files: AgentFiles, subnets: Mapping[str, IPv4Network], end: Callable[[str, Name], IPv4Address]
) -> None:
    """Tunnels, because Docker drops routed packets on an internal network, and renames an interface that returns."""
    ips = {node: str(ip) for node, ip in zip(kernel_nodes(lab), NODE_ADDRESSES.hosts(), strict=False)}
    if ips and (clash := next((subnet for subnet in subnets.values() if subnet.overlaps(NODE_ADDRESSES)), None)):
        raise InputError(f"--subnet: {clash} is among the data plane's addresses, {NODE_ADDRESSES}; give another range")
    for node, ip in ips.items():
        files[node] |= {"ip": ip, "ip_range": str(NODE_ADDRESSES)}
        for link in files[node]["links"]:
            if (neighbor := link["neighbor"]) in ips:
                key = link_key(node, neighbor, link["id"])
                number = 1 + (int(subnets[key].network_address) >> 3) % (2**24 - 1)
                link["interface"], link["next_hop"] = _interface(neighbor, link["id"]), ips[neighbor]
                link["tunnel"] = {
                    "id": number,
                    "local": str(end(key, node)),
                    "remote": str(end(key, neighbor)),
                    "mtu": MTU,
                }
                link["emulate_delay"] = True


def set_routes(files: AgentFiles, works: Callable[[str], bool]) -> set[Name]:
    """Packets of no call take the fewest hops over the links whose keys pass `works`. Returns whose routes changed."""
    wired = [(node, link) for node, file in files.items() for link in file["links"] if "interface" in link]
    graph: networkx.DiGraph[Name] = networkx.DiGraph()
    for node, link in wired:
        if works(link_key(node, link["neighbor"], link["id"])) and not graph.has_edge(node, link["neighbor"]):
            graph.add_edge(node, link["neighbor"], id=link["id"])
    routes: dict[tuple[Name, Name, str], list[str]] = {}
    for destination in sorted(graph):
        # One tree for each destination, so that no two nodes send its packets to each other.
        for nearer, node in networkx.bfs_edges(graph, destination):
            routes.setdefault((node, nearer, graph[node][nearer]["id"]), []).append(files[destination]["ip"])
    changed = set()
    for node, link in wired:
        if link.get("routes") != (wanted := routes.get((node, link["neighbor"], link["id"]), [])):
            link["routes"] = wanted
            changed.add(node)
    return changed


def _interface(neighbor: Name, link_id: str) -> str:
    name = f"to-{neighbor}"
    if link_id == DEFAULT_LINK_ID and len(name) <= _LONGEST_INTERFACE:
        return name
    return f"{name[:8]}-{digest(f'{neighbor} {link_id}')[:6]}"
