"""Felstaine's f_DECAY (eq. 5.3), with the three functions g of §7."""

from collections.abc import Sequence
from typing import Literal

from pydantic import Field

from agentd.plugin import Crankback, Estimate
from agentd_plugins.crankback.linear import progress


class Decay(Crankback):
    """Like `linear`, with a tolerance that is greatest at the start of a route and gone at its end."""

    class Options(Crankback.Options):
        shape: Literal["g1", "g2", "g3"] = "g3"
        """How the tolerance falls: g1 evenly, g2 late, g3 early."""
        tolerance: float = Field(2, ge=1, le=100)
        """The paper's M: the factor on the linear share at the very start. 1 is `linear`."""

    options: Options

    def limit(self, quota: int, steps: Sequence[Estimate], active: int) -> float | None:
        done = progress(steps, active)
        left = {"g1": 1 - done, "g2": 1 - done**3, "g3": (1 - done) ** 3}[self.options.shape]
        return quota * done * (1 + (self.options.tolerance - 1) * left)
