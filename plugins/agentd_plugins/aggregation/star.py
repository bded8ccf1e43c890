"""The asymmetric star of Korkmaz §3, Scheme 3."""

from collections.abc import Sequence
from statistics import fmean

from pydantic import Field

from agentd.maths.mesh import corner
from agentd.model.interior import complex_node
from agentd.plugin import Interior, Mesh, MeshAggregation, Name, Qos, Spoke, bypasses, diameter


class Star(MeshAggregation):
    """Mean spokes between each port and a nucleus, and bypasses for the pairs that they serve worst."""

    class Options(MeshAggregation.Options):
        bypasses: int = Field(0, ge=0, le=1_000_000)
        """The most pairs of ports that get their own logical link; each direction counts as one."""

    options: Options

    def compact(self, mesh: Mesh, ports: Sequence[Name]) -> Interior:
        star = mean_star(mesh, ports)
        if not self.options.bypasses:
            return star
        errors = {
            pair: max(_error(through, real) for real in mesh[pair]) for pair, (through,) in complex_node(star).items()
        }
        worst = sorted(filter(errors.__getitem__, errors), key=lambda pair: -errors[pair])
        return star._replace(bypasses=bypasses({pair: mesh[pair] for pair in sorted(worst[: self.options.bypasses])}))


def mean_star(mesh: Mesh, ports: Sequence[Name]) -> Interior:
    spokes = []
    for port in ports:
        others = [other for other in ports if other != port]
        inward = _spoke([corner(mesh[port, other]) for other in others], halves_up=True)
        outward = _spoke([corner(mesh[other, port]) for other in others], halves_up=False)
        spokes.append(Spoke(port, inward, outward))
    return Interior(diameter(mesh), tuple(spokes))


def _spoke(crossings: Sequence[Qos], *, halves_up: bool) -> Qos:
    """The mean crossing, with its metrics halved because a way across takes two spokes.

    A half rounds up on one spoke and down on the other, so that one hop comes back as one.
    """
    count = len(crossings)
    bandwidths, capacities, metrics, stretches = zip(*crossings, strict=True)
    nudge = count if halves_up else count - 1
    halved = tuple((sum(column) + nudge) // (2 * count) for column in zip(*metrics, strict=True))
    return Qos(sum(bandwidths) // count, sum(capacities) // count, halved, fmean(stretches))


def _error(told: Qos, real: Qos) -> float:
    """Relative, so that parameters in different units add up."""
    values = zip((told.bandwidth, *told.metrics), (real.bandwidth, *real.metrics), strict=True)
    return sum(abs(one - other) / max(one, other) for one, other in values if one != other)
