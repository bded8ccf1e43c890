"""The first step of every built-in aggregation: the full mesh, under a choice of weights (Korkmaz §4)."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from math import isfinite
from typing import Literal, Self

from pydantic import Field, model_validator

from agentd.maths.best_case import best_case
from agentd.maths.least_stretch import least_stretch
from agentd.maths.mesh import Mesh, worst_of
from agentd.maths.ways import Ways, metric_count
from agentd.model.interior import Bypass, Interior, Variants
from agentd.model.names import Name
from agentd.model.qos import METRIC_NAMES, Qos, StretchRule
from agentd.model.view import View
from agentd.plugin.kinds import Aggregation
from agentd.plugin.options import Bandwidth, Settings, mistake

Weights = Literal["sppa", "mppbca", "mppwca", "cspa", "modified_mppbca", "staircase"]
Parameter = Literal["bandwidth", "delay", "jitter", "cost", "hops"]
_PARAMETERS = ("bandwidth", *METRIC_NAMES)


class Alpha(Settings):
    """How much each parameter counts in a stretch factor. Only the proportions matter."""

    bandwidth: float = Field(0, ge=0, le=1e6)
    """The share of free bandwidth."""
    delay: float = Field(0, ge=0, le=1e6)
    """The share of delay."""
    jitter: float = Field(0, ge=0, le=1e6)
    """The share of jitter."""
    cost: float = Field(0, ge=0, le=1e6)
    """The share of cost."""
    hops: float = Field(0, ge=0, le=1e6)
    """The share of the hop count."""

    @model_validator(mode="before")
    @classmethod
    def _by_parameter(cls, given: object) -> object:
        if isinstance(given, str | list):
            raise mistake("give each parameter its share, like {bandwidth: 1, delay: 1}")
        return given

    @model_validator(mode="after")
    def _something_counts(self) -> Self:
        if not any(share for _, share in self):
            raise mistake("give at least one parameter a share above 0, like {bandwidth: 1, delay: 1}")
        return self

    def weights(self, metrics: int) -> tuple[float, ...]:
        """Of bandwidth and so many metrics; they add up to the number of parameters that count."""
        shares = ([getattr(self, name) for name in _PARAMETERS] + [0.0] * metrics)[: 1 + metrics]
        counted = sum(share > 0 for share in shares)
        return tuple(counted * share / sum(shares) for share in shares)


class MeshAggregation(Aggregation, ABC):
    """A scheme that compacts the full mesh, and so takes every kind of `weights`."""

    class Options(Aggregation.Options):
        weights: Weights = "mppbca"
        """How the paths between two ports become the values of one logical link."""
        by: Parameter = "delay"
        """For sppa: the parameter whose best path is advertised."""
        parameters: tuple[Parameter, ...] = Field(("bandwidth", "delay", "jitter", "cost"), min_length=1)
        """For mppwca and staircase: those by which paths are compared."""
        alpha: Alpha = Field(default_factory=lambda: Alpha(bandwidth=1, delay=1))
        """For cspa and modified_mppbca: shares in the stretch factor; by default {bandwidth: 1, delay: 1}."""
        quantum: Bandwidth = Field(0, ge=0)
        """For cspa and modified_mppbca: try one path in each step of this much bandwidth. 0 is exact."""
        conservative: bool = False
        """For modified_mppbca: receivers take the highest estimate of a route's stretch, not the lowest."""

    options: Options

    @abstractmethod
    def compact(self, mesh: Mesh, ports: Sequence[Name]) -> Interior | Variants:
        """The summary of a mesh. Its stretch rule, if it needs one, is added afterwards."""

    @property
    def follows_widest(self) -> bool:
        return self.options.weights == "mppbca"

    def summarise(self, group: View, ports: Sequence[Name]) -> Interior | Variants:
        summary = self.compact(self.mesh(group, ports), ports)
        if self.options.weights != "modified_mppbca":
            return summary
        rule = StretchRule(self.options.alpha.weights(metric_count(group)), self.options.conservative)
        if isinstance(summary, Interior):
            return summary._replace(stretch_rule=rule)
        interiors = {port: variant._replace(stretch_rule=rule) for port, variant in summary.interiors.items()}
        return summary._replace(interiors=interiors)

    def mesh(self, group: View, ports: Sequence[Name]) -> Mesh:
        """One crossing for each pair of ports, or several under `staircase`."""
        if self.options.weights == "mppbca":
            return {pair: (qos,) for pair, qos in best_case(group, ports).items()}
        mesh = {}
        for entry in ports:
            ways = Ways(group, entry)
            mesh.update({(entry, exit_): self._crossings(ways, exit_) for exit_ in ports if exit_ != entry})
        return mesh

    def _crossings(self, ways: Ways, exit_: Name) -> Sequence[Qos]:
        options = self.options
        if options.weights == "sppa":
            return (ways.best_by(exit_, _PARAMETERS.index(options.by)),)
        names = _PARAMETERS[: 1 + ways.metric_count]
        compared = tuple(parameter for parameter, name in enumerate(names) if name in options.parameters)
        if options.weights == "mppwca":
            return (worst_of(ways.best_by(exit_, parameter) for parameter in compared),)
        if options.weights == "staircase":
            return ways.non_dominated(exit_, compared)
        closest = least_stretch(ways, exit_, options.alpha.weights(ways.metric_count), options.quantum)
        if options.weights == "cspa":
            return (closest.path,)
        return (closest.best._replace(stretch=closest.factor if isfinite(closest.factor) else 0.0),)


def bypasses(links: Mesh) -> tuple[Bypass, ...]:
    """Logical links as a complex node carries them."""
    return tuple(Bypass(*pair, qos) for pair, crossings in links.items() for qos in crossings)
