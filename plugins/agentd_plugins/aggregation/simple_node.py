"""PNNI's default representation; Jeon's symmetric node."""

from collections.abc import Sequence

from agentd.plugin import Interior, Mesh, MeshAggregation, Name, diameter


class SimpleNode(MeshAggregation):
    """One crossing for all pairs of ports, with the worst of each parameter."""

    def compact(self, mesh: Mesh, ports: Sequence[Name]) -> Interior:
        return Interior(diameter(mesh))
