"""Korkmaz §2.1."""

from collections.abc import Sequence

from agentd.maths.best_case import best_case
from agentd.maths.mesh import worst_of
from agentd.plugin import Aggregation, Bypass, Interior, Name, View


class FullMesh(Aggregation):
    """A logical link from every port to every other: the most faithful summary, and the largest."""

    def summarise(self, group: View, ports: Sequence[Name]) -> Interior:
        mesh = best_case(group, ports)
        return Interior(
            worst_of(mesh.values()), bypasses=tuple(Bypass(*pair, qos) for pair, qos in mesh.items())
        )
