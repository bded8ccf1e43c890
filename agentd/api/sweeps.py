"""Commands that simulate a lab many times, and compare."""

from collections.abc import Sequence

from agentd.network.lab import LabSource
from agentd.study.sweep.axes import Vary
from agentd.study.sweep.comparison import Row, run_sweep
from agentd.study.sweep.plan import Plan
from agentd.study.sweep.pool import LocalPool


def sweep(
    lab: LabSource,
    vary: Vary = (),
    *,
    settings: Sequence[str] = (),
    seeds: int = 5,
    seed: int = 0,
    oracle: bool = False,
    jobs: int | None = None,
) -> list[Row]:
    """Simulates every combination of `vary` on `seeds` seeds from `seed` on, and returns a row for each."""
    plan = Plan(lab, vary, settings=settings, seeds=range(seed, seed + seeds), oracle=oracle)
    with LocalPool(jobs) as pool:
        return run_sweep(plan, pool).rows()
