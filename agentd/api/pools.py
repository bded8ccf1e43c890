"""What `jobs` and `scheduler` mean, to every function that takes them."""

from collections.abc import Callable
from functools import partial

from agentd.api.arguments import whole_number
from agentd.config.errors import InputError
from agentd.study.sweep.cluster import ClusterPool
from agentd.study.sweep.pool import LocalPool, Pool

MOST_JOBS = 1024


def pool_opener(jobs: int | None, scheduler: str | None) -> Callable[[], Pool]:
    """Checks the two at once. No cluster is contacted until the result is called."""
    if jobs is not None and scheduler is not None:
        raise InputError("--jobs: with --scheduler, the cluster's workers do the runs; remove one of the two")
    if jobs is not None:
        jobs = whole_number("--jobs", jobs, 1, MOST_JOBS)
    return partial(LocalPool, jobs) if scheduler is None else partial(ClusterPool, scheduler)
