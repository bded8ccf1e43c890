"""Felstaine's f_CONV (§6), for normal and independent steps."""

from collections.abc import Sequence
from math import sqrt
from statistics import NormalDist

from pydantic import Field

from agentd.plugin import Crankback, Estimate


class Convolution(Crankback):
    """Turns back when the rest of the route is likely to need more than is left."""

    class Options(Crankback.Options):
        threshold: float = Field(0.8, gt=0, le=1)
        """The paper's τ: the chance of failure at which to turn back. Larger is more tolerant, and 1 never predicts."""

    options: Options

    def limit(self, quota: int, steps: Sequence[Estimate], active: int) -> float | None:
        if self.options.threshold == 1:
            return None
        # The paper gives a test, P_fail ≥ τ. A quota is that test solved for the amount spent.
        rest = steps[active + 1 :]
        deviation = sqrt(sum(step.variance for step in rest))
        return quota - sum(step.mean for step in rest) + deviation * NormalDist().inv_cdf(self.options.threshold)
