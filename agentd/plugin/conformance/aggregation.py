"""The kind `aggregation`."""

from collections.abc import Sequence
from itertools import count, permutations

from agentd.model.interior import Interior, Table, Variants, complex_node
from agentd.model.names import Name
from agentd.plugin import answers
from agentd.plugin.conformance.samples import idle_edges, loaded, stamped
from agentd.plugin.conformance.trial import Trial
from agentd.plugin.kinds import Aggregation
from agentd.plugin.registry import Registry


def exercise(trial: Trial) -> None:
    random, stamps = trial.random, count(1)
    for nodes, groups, port_count in ((2, 0, 2), (6, 0, 3), (9, 0, 8), (3, 2, 4), (2, 3, 5)):
        edges, topology = idle_edges(random, nodes, groups), next(stamps)
        ports = sorted(random.sample(sorted({edge.id.tail for edge in edges}), port_count))
        for idle in (True, False):
            group = stamped(edges if idle else loaded(random, edges), topology, next(stamps))
            summary = trial.ask(answers.summarise, group, ports)
            for interior in summary.interiors.values() if isinstance(summary, Variants) else [summary]:
                table = trial.ask(decode, interior, ports)
                for pair in permutations(ports, 2) if idle else ():
                    trial.require(
                        any(crossing.bandwidth for crossing in table.get(pair, [interior.default])),
                        f"its summary of an idle group offers no bandwidth from {pair[0]} to {pair[1]}",
                    )


def decode(plugin: Aggregation, interior: Interior, ports: Sequence[Name]) -> Table:
    """As a receiver does. The plugin under test need not be installed, so its own decoder comes first."""
    if not interior.decoder:
        if interior.data:
            raise answers.Nonsense("an interior with `data` must name its `decoder`")
        return complex_node(interior)
    scheme = type(plugin)
    if scheme.decode is Aggregation.decode:
        named = Registry().find("aggregation", interior.decoder)
        assert issubclass(named, Aggregation)
        scheme = named
    return answers.decode(scheme, interior.data, ports)
