"""A user's plugin of each kind, as written for 0.1.0."""

from agentd.plugin import (
    HOPS,
    Admission,
    Bandwidth,
    Crankback,
    Dataplane,
    Interior,
    MeshAggregation,
    Path,
    Proportioning,
    Trigger,
    diameter,
    hookimpl,
    shortest_path,
    within_bounds,
)
from pydantic import Field


def fewest_hops(view, query):
    edges = shortest_path(
        view, query.source, query.targets, lambda edge: edge.metrics[HOPS], query.bandwidth, query.avoid
    )
    return within_bounds(view, query, edges)


class Blob(MeshAggregation):
    """A simple node."""

    def compact(self, mesh, ports):
        return Interior(diameter(mesh))


class Step(Trigger):
    """Advertises after a change of a fixed size."""

    class Options(Trigger.Options):
        step: Bandwidth = Field(1_000_000, ge=1, le=10**12)
        """The change."""

    def due(self, reading):
        changed = abs(reading.free - reading.last_free)
        return reading.now if changed >= min(self.options.step, reading.capacity) else None


class Fewest(Path):
    """The fewest hops."""

    def route(self, view, query):
        self.computations += 1
        return fewest_hops(view, query)


class Coin(Proportioning):
    """Routes half of the calls itself."""

    def choose(self, view, query):
        return fewest_hops(view, query) if self.random.random() < 0.5 else None


class Even(Crankback):
    """An equal part of the quota for each step."""

    def limit(self, quota, steps, active):
        return quota * (active + 1) / len(steps)


class Direct(Admission):
    """Refuses long detours."""

    def admit(self, offer):
        return offer.extra_hops <= 2


class Ledger(Dataplane):
    """Keeps a list."""

    def __init__(self, *args, **kwargs):
        super().__init__(*args, **kwargs)
        self.hops = []

    def install(self, hop):
        self.hops.append(hop)

    def remove(self, hop):
        self.hops = [other for other in self.hops if other != hop]


@hookimpl
def agentd_aggregation():
    return {"blob": Blob}


@hookimpl
def agentd_trigger():
    return {"step": Step}


@hookimpl
def agentd_path():
    return {"fewest": Fewest}


@hookimpl
def agentd_proportioning():
    return {"coin": Coin}


@hookimpl
def agentd_crankback():
    return {"even": Even}


@hookimpl
def agentd_admission():
    return {"direct": Direct}


@hookimpl
def agentd_dataplane():
    return {"ledger": Ledger}
