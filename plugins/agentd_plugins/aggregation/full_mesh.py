"""Korkmaz §2.1."""

from collections.abc import Sequence

from agentd.plugin import Interior, Mesh, MeshAggregation, Name, bypasses, diameter


class FullMesh(MeshAggregation):
    """A logical link from every port to every other: the most faithful summary, and the largest."""

    def compact(self, mesh: Mesh, ports: Sequence[Name]) -> Interior:
        return Interior(diameter(mesh), bypasses=bypasses(mesh))
