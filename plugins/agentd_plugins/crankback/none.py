"""No quotas."""

from collections.abc import Sequence

from agentd.plugin import Crankback, Estimate


class NoPrediction(Crankback):
    """Turns back only when a bound is broken."""

    def limit(self, quota: int, steps: Sequence[Estimate], active: int) -> float | None:
        return None
