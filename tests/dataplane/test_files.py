"""What files say of a data plane, and what a lab makes of that."""

import os
from ipaddress import ip_address, ip_network

import networkx
import pytest
import yaml

from agentd import api
from agentd.config.agent_file import read_agent_file
from agentd.lab.agent_files import link_key
from agentd.lab.packets import set_routes
from tests.live.labs import write_lab

LINUX = {"dataplane": "linux"}
WIRED = "interface: eth1, next_hop: 10.1.0.2"


@pytest.mark.parametrize(
    ("ip", "one", "other", "complaint"),
    [
        ("10.0.0.1/24", "", "", ":3: ip: '10.0.0.1/24' is not an IPv4 address"),
        ("127.0.0.1", "", "", ":3: ip: packets cannot be routed to 127.0.0.1"),
        ("10.0.0.1", "interface: eth1", "", ":5: links[0].interface: it needs `next_hop` too"),
        ("10.0.0.1", "", "routes: [10.2.0.0/16]", ":6: links[1].routes: it needs `interface` too"),
        ("10.0.0.1", "interface: ../x, next_hop: 10.1.0.2", "", "'../x' is not an interface's name"),
        ("10.0.0.1", f"{WIRED}, routes: [10.2.0.1/16]", "", "'10.2.0.1/16' is not a range"),
        ("10.0.0.1", WIRED, WIRED, ":6: links[1].interface: the link to B has eth1 too"),
    ],
)
def test_a_mistake_in_an_agents_file(tmp_path, ip, one, other, complaint):
    links = f"- {{neighbor: B, address: 'b:1', {one}}}\n- {{neighbor: C, address: 'c:1', {other}}}\n"
    (path := tmp_path / "a.yaml").write_text(f"node: A\nlisten: 127.0.0.1:7001\nip: {ip}\nlinks:\n{links}")
    with pytest.raises(api.InputError) as raised:
        read_agent_file(path)
    assert complaint in str(raised.value)


def test_where_a_lab_cannot_have_it(tmp_path):
    file = write_lab(tmp_path / "lab.yaml", ["A B"], plugins=LINUX)
    with pytest.raises(api.InputError, match=r"lab.yaml:2: plugins.dataplane: .* add --runtime docker"):
        api.lab_up(file)
    with pytest.raises(api.InputError, match="deploy it with compose or containerlab"):
        api.deploy("kubernetes", file, tmp_path / "out", tls=False)
    with pytest.raises(api.InputError, match="among the data plane's addresses"):
        api.deploy("compose", file, tmp_path / "out", tls=False, subnet="10.255.0.0/16")
    with pytest.raises(api.InputError, match="cannot be swapped"):
        api.check(write_lab(file, ["A B"], events=[{"at": "1s", "plugins": LINUX}]))


@pytest.mark.filterwarnings("ignore::agentd.api.AgentdWarning")
def test_the_simulator_ignores_it(tmp_path):
    file = write_lab(tmp_path / "lab.yaml", ["A B", "B C"], traffic={"calls": 50})
    assert api.simulate(file, settings=["plugins.dataplane=linux"]) == api.simulate(file)


def deployed(folder, links, **sections):
    file = write_lab(folder / "lab.yaml", links, images={"agent": "mine"}, plugins=LINUX, **sections)
    api.deploy("compose", file, folder / "out", monitoring=False)
    return {(agent := read_agent_file(path).file).node: agent for path in folder.glob("out/agents/*/agent.yaml")}


def test_each_link_is_one_tunnel_and_only_its_nodes_are_privileged(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "getuid", lambda: 1000)
    long = "Salt-Lake-City-"
    links = ["A B", "A B", f"A {long}1", f"A {long}2", "B plain"]
    agents = deployed(tmp_path, links, nodes={"plain": {"plugins": {"dataplane": "none"}}})
    ends = {(node, link.neighbor, link.id): link for node, agent in agents.items() for link in agent.links}
    for (node, neighbor, link_id), link in ends.items():
        far = ends[neighbor, node, link_id]
        if "plain" in (node, neighbor):
            assert link.interface is None
        else:
            assert (link.tunnel.id, link.tunnel.remote) == (far.tunnel.id, far.tunnel.local)
            assert (link.next_hop, link.tunnel.remote) == (agents[neighbor].ip, link.address.host)
            assert ip_address(link.next_hop) in ip_network(agents[node].ip_range)
    services = yaml.safe_load((tmp_path / "out/compose.yaml").read_text())["services"]
    for host, added, user, mode in (("a", ["NET_ADMIN"], 0, 0o640), ("plain", None, 1000, 0o600)):
        assert (services[host].get("cap_add"), services[host]["cap_drop"]) == (added, ["ALL"])
        assert services[host]["user"] == f"${{AGENTD_USER:-{user}:{os.getgid()}}}"
        assert (tmp_path / f"out/agents/{host}/agent.key").stat().st_mode & 0o777 == mode


def test_other_packets_take_the_fewest_hops_over_the_links_that_work():
    graph = networkx.relabel_nodes(networkx.gnm_random_graph(20, 45, seed=1), str)
    files = {
        node: {"ip": node, "links": [{"neighbor": far, "id": "0", "interface": far} for far in graph[node]]}
        for node in graph
    }
    assert set_routes(files, lambda _: True) == set(graph)
    graph.remove_edges_from(list(graph.edges)[::2])
    working = {link_key(*edge, "0") for edge in graph.edges}
    assert set_routes(files, working.__contains__)
    assert not set_routes(files, working.__contains__)
    for destination in graph:
        hops = networkx.shortest_path_length(graph, destination)
        for node, file in files.items():
            ways = [link["neighbor"] for link in file["links"] if destination in link["routes"]]
            assert all(graph.has_edge(node, way) for way in ways)
            assert [hops[way] for way in ways] == ([hops[node] - 1] if hops.get(node) else [])
