"""Apostolopoulos, Guérin, Kamat and Tripathi: the cost and the performance of QoS routing."""

from collections.abc import Iterator

from agentd.study.papers.apostolopoulos.experiments import ACCEPTED, EXPERIMENTS, OPEN, RESERVED
from agentd.study.papers.design import Claims, Study
from agentd.study.papers.evidence import Findings, Sample
from agentd.study.papers.verdicts import (
    MUCH,
    PERCENT,
    POINTS,
    SAME,
    SIMILAR,
    SMALL,
    TIMES,
    Check,
    at_least,
    at_most,
    between,
    positive,
)

NON_PRUNING = ("E/200%", "X/200%/2")
CLAMP_DOWNS = ("60 s", "600 s")
CLAIMS = Claims()


def _adverts(found: Findings, policy: str, clamp_down: str) -> Sample:
    return found["triggers"]("adverts.messages", policy=policy, clamp_down=clamp_down)


def _on_isp(found: Findings, policy: str, clamp_down: str) -> Sample:
    return found["triggers"](ACCEPTED, policy=policy, clamp_down=clamp_down)


def _randomizing(found: Findings, case: str, routing: str = "conservative") -> Sample:
    runs = found["randomized"]
    return runs(ACCEPTED, case=case, routing=routing) - runs(ACCEPTED, case=case, routing="widest-shortest")


def _trunks(found: Findings, reservation: str, threshold: str) -> Sample:
    return found["trunk-reservation"](ACCEPTED, trunk_reservation=reservation, threshold=threshold)


def _precomputing_loss(found: Findings, computed: str, clamp_down: str) -> Sample:
    on_demand, tables = (
        found["processing"](ACCEPTED, computed=way, clamp_down=clamp_down) for way in ("on demand", computed)
    )
    return on_demand - tables


@CLAIMS.add("1a", "With no clamp-down, the trigger makes a large difference to the volume of updates.", "Fig. 3")
def _(found: Findings) -> Iterator[Check]:
    yield at_least(
        "E/25% over X/200%/2", _adverts(found, "E/25%", "0 s") / _adverts(found, "X/200%/2", "0 s"), MUCH, TIMES
    )


@CLAIMS.add("1b", "Under a large clamp-down, all triggers send similar volumes.", "§3")
def _(found: Findings) -> Iterator[Check]:
    for policy in ("T/60%", *NON_PRUNING):
        more = _adverts(found, policy, "600 s").over(_adverts(found, "E/25%", "600 s"))
        yield between(f"{policy} against E/25%", more, -SIMILAR, SIMILAR, PERCENT)


@CLAIMS.add("2a", "With no clamp-down, pruning policies accept more than non-pruning ones.", "Fig. 4")
def _(found: Findings) -> Iterator[Check]:
    for policy in NON_PRUNING:
        yield positive(f"T/60% less {policy}", _on_isp(found, "T/60%", "0 s") - _on_isp(found, policy, "0 s"), POINTS)


@CLAIMS.add("2b", "Under a large clamp-down, non-pruning policies accept more than pruning ones.", "Fig. 4")
def _(found: Findings) -> Iterator[Check]:
    for policy in NON_PRUNING:
        gain = _on_isp(found, policy, "600 s") - _on_isp(found, "T/60%", "600 s")
        yield positive(f"{policy} less T/60%", gain, POINTS)


@CLAIMS.add("2c", "Under a large clamp-down, pruning can fall below static routing.", "Fig. 4")
def _(found: Findings) -> Iterator[Check]:
    static = found["triggers"](ACCEPTED, policy="static")
    yield positive("static less T/60%", static - _on_isp(found, "T/60%", "600 s"), POINTS)


@CLAIMS.add("2d", "On the mesh, pruning and non-pruning policies both fall below static routing.", "Fig. 5")
def _(found: Findings) -> Iterator[Check]:
    mesh = found["mesh"]
    for policy in ("T/60%", *NON_PRUNING):
        yield positive(f"static less {policy}", mesh(ACCEPTED, policy="static") - mesh(ACCEPTED, policy=policy), POINTS)


@CLAIMS.add("3a", "Randomizing helps a hot spot that has disjoint alternate paths.", "Fig. 7")
def _(found: Findings) -> Iterator[Check]:
    for routing in ("conservative", "aggressive"):
        yield positive(f"gain if {routing}", _randomizing(found, "disjoint", routing), POINTS)


@CLAIMS.add("3b", "Randomizing helps hot spots on isp.", "Fig. 6b")
def _(found: Findings) -> Iterator[Check]:
    yield positive("gain", _randomizing(found, "isp, hot spots"), POINTS)


@CLAIMS.add("3c", "Randomizing brings no important gain under uniform traffic, or on the mesh.", "Fig. 6a, §5.1")
def _(found: Findings) -> Iterator[Check]:
    yield at_most("gain if uniform", _randomizing(found, "isp, uniform"), SAME, POINTS)
    yield at_most("gain on the mesh", _randomizing(found, "mesh, hot spots"), SAME, POINTS)


@CLAIMS.add("4a", "Without trunk reservation, a coarser threshold routes better on a loaded mesh.", "Fig. 2")
def _(found: Findings) -> Iterator[Check]:
    yield positive("T/90% less T/10%", _trunks(found, OPEN, "T/90%") - _trunks(found, OPEN, "T/10%"), POINTS)


@CLAIMS.add("4b", "Trunk reservation helps that mesh, and a coarser threshold then gains nothing.", "Fig. 2")
def _(found: Findings) -> Iterator[Check]:
    yield positive("its gain at T/10%", _trunks(found, RESERVED, "T/10%") - _trunks(found, OPEN, "T/10%"), POINTS)
    # The paper's own intervals are half a point wide, so it could not have seen less.
    yield at_most(
        "T/90% less T/10%", _trunks(found, RESERVED, "T/90%") - _trunks(found, RESERVED, "T/10%"), 0.005, POINTS
    )


@CLAIMS.add("5a", "Periodic pre-computation is much cheaper than computing on demand.", "Fig. 8")
def _(found: Findings) -> Iterator[Check]:
    runs = found["processing"]
    for clamp_down in CLAMP_DOWNS:
        on_demand, periodic = (
            runs("path_computations", computed=way, clamp_down=clamp_down) * runs("links_read", search=search)
            for way, search in (("on demand", "for one call"), ("periodically", "for a table"))
        )
        yield at_least(f"links read on demand over periodically, {clamp_down}", on_demand / periodic, MUCH, TIMES)


@CLAIMS.add("5b", "Periodic pre-computation loses only a little bandwidth.", "Fig. 9")
def _(found: Findings) -> Iterator[Check]:
    for clamp_down in CLAMP_DOWNS:
        yield at_most(f"loss at {clamp_down}", _precomputing_loss(found, "periodically", clamp_down), SMALL, POINTS)


@CLAIMS.add("5c", "Pre-computing on each update loses next to no bandwidth.", "Fig. 9")
def _(found: Findings) -> Iterator[Check]:
    for clamp_down in CLAMP_DOWNS:
        yield at_most(f"loss at {clamp_down}", _precomputing_loss(found, "on update", clamp_down), SAME, POINTS)


@CLAIMS.add(
    "5d", "With small requests, both kinds of policy beat static routing even under a large clamp-down.", "Fig. 4c"
)
def _(found: Findings) -> Iterator[Check]:
    runs = found["small-requests"]
    for policy in ("T/60%", "X/200%/2"):
        yield positive(f"{policy} less static", runs(ACCEPTED, policy=policy) - runs(ACCEPTED, policy="static"), POINTS)


@CLAIMS.add("5e", "With small requests, pruning stays ahead of non-pruning.", "Fig. 4c")
def _(found: Findings) -> Iterator[Check]:
    runs = found["small-requests"]
    yield positive("T/60% less X/200%/2", runs(ACCEPTED, policy="T/60%") - runs(ACCEPTED, policy="X/200%/2"), POINTS)


STUDY = Study(
    "apostolopoulos",
    "Apostolopoulos, Guérin, Kamat and Tripathi: Quality of Service Based Routing: A Performance Perspective",
    "The networks are stand-ins with the paper's capacities: MCI's backbone for isp, a 3 × 3 grid for the mesh, and "
    "three disjoint paths. A run has 6,000 to 24,000 requests for the paper's 100,000. A large clamp-down is 600 s. "
    "Points are of the bandwidth acceptance ratio.",
    EXPERIMENTS,
    CLAIMS,
)
