"""Korkmaz §3, Scheme 2."""

from collections.abc import Sequence

from agentd.maths.mesh import row
from agentd.plugin import Interior, Mesh, MeshAggregation, Name, Variants, diameter


class SourceSimpleNode(MeshAggregation):
    """Each port advertises the worst crossing from itself, and a node outside keeps the nearest port's."""

    def compact(self, mesh: Mesh, ports: Sequence[Name]) -> Variants:
        return Variants({port: Interior(diameter(row(mesh, port))) for port in ports}, keep=1)
