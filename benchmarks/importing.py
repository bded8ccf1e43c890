"""Time and memory to read a topology file of 5,000 links and one of 50,000, beside networkx's reader."""

import json
import resource
import sys
import time
from collections.abc import Callable
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

import networkx as nx
import psutil

from agentd.network.lab import Lab

SIZES = (5_000, 50_000)


def rows(graph: nx.Graph, form: str, both_ways: bool = False) -> str:
    edges = graph.to_directed().edges(data=True) if both_ways else graph.edges(data=True)
    return "".join(form.format(n=n, a=a, b=b, **values) + "\n" for n, (a, b, values) in enumerate(edges))


def nodes(graph: nx.Graph, form: str) -> str:
    return "".join(form.format(node) + "\n" for node in graph)


FORMATS: dict[str, Callable[[nx.Graph], str]] = {
    "csv": lambda graph: "from,to,capacity,delay\n" + rows(graph, "{a},{b},{capacity},{delay}"),
    "graphml": lambda graph: "\n".join(nx.generate_graphml(graph)),
    "gml": lambda graph: "\n".join(nx.generate_gml(graph)),
    "json": lambda graph: json.dumps(nx.node_link_data(graph, edges="edges")),
    "sndlib": lambda graph: (
        f"NODES (\n{nodes(graph, '{}')})\nLINKS (\n{rows(graph, 'L{n} ( {a} {b} ) {capacity} 0 0 0 ( )')})\n"
    ),
    "containerlab": lambda graph: (
        f"topology:\n nodes:\n{nodes(graph, '  {}:')} links:\n{rows(graph, '  - endpoints: [{a}:e{n}, {b}:e{n}]')}"
    ),
    "rocketfuel": lambda graph: rows(graph, "City,+X{a} City,+X{b} {delay}", both_ways=True),
    "repetita": lambda graph: (
        f"NODES {len(graph)}\n{nodes(graph, 'n{} 1 1')}EDGES {2 * graph.size()}\n"
        + rows(graph, "e{n} {a} {b} 1 {capacity} {delay}", both_ways=True)
    ),
    "brite": lambda graph: (
        f"Nodes: ( {len(graph)} )\n{nodes(graph, '{} 1 1')}Edges:\n{rows(graph, '{n} {a} {b} 1 {delay} {capacity}')}"
    ),
    "pyntm": lambda graph: (
        "INTERFACES_TABLE\nnode_object_name,remote_node_object_name,name,cost,capacity\n"
        + rows(graph, "{a},{b},i{n},1,{capacity}", both_ways=True)
    ),
}


def network(links: int) -> nx.Graph:
    graph = nx.gnm_random_graph(links // 4, links, seed=0)
    for number, (_, _, values) in enumerate(graph.edges(data=True)):
        values.update(capacity=100 + number % 900, delay=(1 + number % 300) / 10)
    return graph


def _cost(read: Callable[[Path], object], path: Path) -> tuple[float, float]:
    Lab(nx.path_graph(2))  # imports the plugins
    before, start = psutil.Process().memory_info().rss, time.process_time()
    read(path)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return time.process_time() - start, (peak - before) / 2**20


def cost(read: Callable[[Path], object], path: Path) -> tuple[float, float]:
    """CPU seconds, and the growth of a fresh process in MiB."""
    context = get_context("forkserver")
    context.set_forkserver_preload([__name__])
    with context.Pool(1) as pool:
        return pool.apply(_cost, (read, path))


def report(name: str, small: tuple[float, float], large: tuple[float, float]) -> None:
    cells = (f"{one:>9.2f}{other:>9.2f}{other / one:>7.1f}" for one, other in zip(small, large, strict=True))
    print(f"{name:<20}{''.join(cells)}", flush=True)


def main() -> None:
    graphs = list(map(network, SIZES))
    print(f"{'':<20}{'CPU seconds':>25}{'MiB at the peak':>25}")
    print(f"{'format':<20}" + f"{SIZES[0]:>9,}{SIZES[1]:>9,}{'ratio':>7}" * 2)
    with TemporaryDirectory() as folder:
        paths = [Path(folder, f"latencies-{size}") for size in SIZES]
        for name, written in FORMATS.items():
            for graph, path in zip(graphs, paths, strict=True):
                path.write_text(written(graph))
            assert len(Lab(paths[0]).topology.links) == SIZES[0]
            report(name, *(cost(Lab, path) for path in paths))
            if peer := {"graphml": nx.read_graphml, "gml": nx.read_gml}.get(name):
                report(f"{name}, networkx", *(cost(peer, path) for path in paths))
