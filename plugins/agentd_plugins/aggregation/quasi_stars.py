"""Korkmaz §3, Scheme 1."""

from collections.abc import Sequence

from pydantic import Field

from agentd.maths.mesh import row
from agentd.plugin import Interior, Mesh, MeshAggregation, Name, Variants, bypasses, diameter


class QuasiStars(MeshAggregation):
    """Each port advertises its own logical links, so a node outside hears only of entries it can reach."""

    class Options(MeshAggregation.Options):
        keep: int | None = Field(None, ge=1, le=1_000_000)
        """The paper's τ: how many quasi-stars a node outside keeps, the nearest first. Left out, it keeps all."""

    options: Options

    def compact(self, mesh: Mesh, ports: Sequence[Name]) -> Variants:
        # Even the default comes from the port's own row: a change elsewhere must not rewrite its variant.
        rows = {port: row(mesh, port) for port in ports}
        interiors = {port: Interior(diameter(links), bypasses=bypasses(links)) for port, links in rows.items()}
        return Variants(interiors, self.options.keep)
