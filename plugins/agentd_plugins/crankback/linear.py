"""Felstaine's f_LIN (eq. 5.1)."""

from collections.abc import Sequence

from agentd.plugin import Crankback, Estimate


def progress(steps: Sequence[Estimate], active: int) -> float:
    """The share of the route that should be behind us by the end of the active step."""
    whole = sum(step.mean for step in steps)
    return sum(step.mean for step in steps[: active + 1]) / whole if whole else 1.0


class Linear(Crankback):
    """Divides a quota among the groups on a route in proportion to what each is expected to take."""

    def limit(self, quota: int, steps: Sequence[Estimate], active: int) -> float | None:
        return quota * progress(steps, active)
