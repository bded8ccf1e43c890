"""The t-spanner of Korkmaz §1, built greedily, for directed links and all parameters at once."""

from collections.abc import Iterable, Sequence
from itertools import permutations

from pydantic import Field

from agentd.maths.mesh import corner
from agentd.plugin import Mesh, Name
from agentd_plugins.aggregation.columns import FIRST_METRIC, STRETCH, Algebra, algebra, to_columns
from agentd_plugins.aggregation.subgraph import SubgraphAggregation


class Spanner(SubgraphAggregation):
    """Leaves out each logical link for which the others offer a good enough detour."""

    decoder = "spanner"

    class Options(SubgraphAggregation.Options):
        stretch: float = Field(2, ge=1, le=1000)
        """No pair is told more than this times a metric, or less than its bandwidth divided by this."""

    options: Options

    def choose(self, mesh: Mesh, ports: Sequence[Name]) -> Iterable[tuple[int, int]]:
        rows = {
            (tail, head): to_columns(corner(mesh[entry, exit_]))
            for (tail, entry), (head, exit_) in permutations(enumerate(ports), 2)
        }
        detours = {
            column: _Detours(len(ports), algebra(column)) for column in range(len(rows[0, 1])) if column != STRETCH
        }
        # Short links first, since the long ones are mostly made of them.
        for pair, values in sorted(rows.items(), key=lambda item: item[1][FIRST_METRIC:]):
            if not all(known.serve(*pair, values[column], self.options.stretch) for column, known in detours.items()):
                for column, known in detours.items():
                    known.add(*pair, values[column])
                yield pair


class _Detours:
    """The best value in one column from each port to those that it reaches, over the links kept so far."""

    def __init__(self, count: int, rules: Algebra) -> None:
        self._rules = rules
        self._best = [{port: rules.start} for port in range(count)]

    def serve(self, tail: int, head: int, value: int, stretch: float) -> bool:
        detour = self._best[tail].get(head)
        if detour is None:
            return False
        worse, better = (detour, value) if self._rules.sign > 0 else (value, detour)
        return worse <= stretch * better

    def add(self, tail: int, head: int, value: int) -> None:
        join, _, sign = self._rules
        onward = list(self._best[head].items())
        for best in self._best:
            if tail not in best:
                continue
            to_head = join(best[tail], value)
            if head in best and sign * best[head] <= sign * to_head:
                continue
            for port, rest in onward:
                through = join(to_head, rest)
                if port not in best or sign * through < sign * best[port]:
                    best[port] = through
