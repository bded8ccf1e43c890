"""The best of each parameter between two ports, taken alone: Korkmaz's Best."""

from collections.abc import Callable, Sequence

from agentd.maths.mesh import Pair
from agentd.maths.search import Tree, by_metric, shortest_tree, widest_tree
from agentd.model.edges import arrivals
from agentd.model.names import Name
from agentd.model.qos import UNLIMITED, Qos
from agentd.model.view import View, idle


def best_case(group: View, ports: Sequence[Name]) -> dict[Pair, Qos]:
    """At most one search for each port and parameter."""
    by_capacity = idle(group)
    # Metrics that agree on every edge, as cost and hops often do, share a search.
    columns = list(zip(*(edge.metrics for edge in group.edges()), strict=True))
    twins = [columns.index(column) for column in columns]
    searched = [metric for metric in dict.fromkeys(twins) if any(columns[metric])]
    ends = {port: arrivals(port) for port in ports}

    def read(tree: Tree, exit_: Name, best: Callable[[list[float]], float]) -> int:
        return min(int(best([tree.value[end] for end in ends[exit_] if end in tree.value])), UNLIMITED)

    mesh = {}
    for entry in ports:
        widest, largest = widest_tree(group, entry), widest_tree(by_capacity, entry)
        shortest = {metric: shortest_tree(group, entry, by_metric(metric)) for metric in searched}
        for exit_ in ports:
            if exit_ != entry:
                metrics = tuple(read(shortest[twin], exit_, min) if twin in shortest else 0 for twin in twins)
                mesh[entry, exit_] = Qos(read(widest, exit_, max), read(largest, exit_, max), metrics)
    return mesh
