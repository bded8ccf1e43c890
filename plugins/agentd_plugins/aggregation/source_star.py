"""Korkmaz §3, Scheme 3."""

from collections.abc import Sequence

from agentd.maths.mesh import row
from agentd.plugin import Mesh, MeshAggregation, Name, Variants, bypasses
from agentd_plugins.aggregation.star import mean_star


class SourceStar(MeshAggregation):
    """Each port advertises the star and its own logical links; a node outside keeps the nearest port's."""

    def compact(self, mesh: Mesh, ports: Sequence[Name]) -> Variants:
        star = mean_star(mesh, ports)
        return Variants({port: star._replace(bypasses=bypasses(row(mesh, port))) for port in ports}, keep=1)
