"""Jeon §II, the shuffle-net approach, for any number of ports."""

from collections.abc import Iterable, Sequence

from pydantic import Field

from agentd.plugin import Mesh, Name
from agentd_plugins.aggregation.subgraph import SubgraphAggregation


class Shufflenet(SubgraphAggregation):
    """A few logical links from each port, in a fixed pattern that reaches every other port in few steps."""

    decoder = "shufflenet"

    class Options(SubgraphAggregation.Options):
        degree: int = Field(2, ge=2, le=64)
        """The most logical links that leave a port."""

    options: Options

    def choose(self, mesh: Mesh, ports: Sequence[Name]) -> Iterable[tuple[int, int]]:
        return shuffle_links(len(ports), self.options.degree)


def shuffle_links(count: int, degree: int) -> list[tuple[int, int]]:
    """The ports stand in a ring of stages, each joined to the next by a perfect shuffle.

    A true shufflenet has k stages of degree^k ports. Other counts get as many stages as divide them and
    are at least that tall. With one stage, a port's link to itself is left out.
    """
    possible = range(2, count.bit_length())
    stages = max((k for k in possible if count % k == 0 and k * degree**k <= count), default=1)
    height = count // stages
    links = {
        (stage * height + place, (stage + 1) % stages * height + (place * degree + step) % height)
        for stage in range(stages)
        for place in range(height)
        for step in range(degree)
    }
    return sorted((tail, head) for tail, head in links if tail != head)
