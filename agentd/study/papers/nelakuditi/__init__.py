"""Nelakuditi, Varadarajan and Zhang: proportional routing from a source's own blocking."""

from collections.abc import Iterator

from agentd.study.papers.design import Claims, Study
from agentd.study.papers.evidence import Findings, Sample
from agentd.study.papers.nelakuditi.experiments import ALTERNATIVES, APART, EXPERIMENTS, LAST, MINHOP, SHARED
from agentd.study.papers.verdicts import (
    PERCENT,
    POINTS,
    SAME,
    SIMILAR,
    TIMES,
    Check,
    about,
    at_least,
    at_most,
    between,
    positive,
)

MINIMIZERS = ("vlm", "vpm")
LOADS = ("0.5", "0.6")
CLAIMS = Claims()


def _on_minhop(found: Findings, scheme: str, after: str = LAST) -> Sample:
    return found["convergence"]("blocking", scheme=scheme, round=after)


def _reserving(found: Findings, scheme: str, psi: str) -> Sample:
    return found["reservation"]("blocking", scheme=scheme, psi=psi, round=LAST)


def _saved_by_reserving(found: Findings, scheme: str) -> Sample:
    return _reserving(found, scheme, "0%") - _reserving(found, scheme, "10%")


def _vpe_over_vpm(found: Findings, paths: str, load: str) -> Sample:
    vpe, vpm = (
        found["equalization"]("blocking", scheme=one, paths=paths, load=load, round=LAST) for one in ("vpe", "vpm")
    )
    return vpe.over(vpm)


@CLAIMS.add("1a", "vlm and vpm come close to their limits within ten iterations.", "Fig. 4a")
def _(found: Findings) -> Iterator[Check]:
    for scheme in MINIMIZERS:
        start, tenth, limit = (_on_minhop(found, scheme, after) for after in ("0", "10", LAST))
        yield at_least(f"{scheme}'s share of the way", (start - tenth) / (start - limit), 1 - SIMILAR, PERCENT)


@CLAIMS.add("1b", "vlm and vpm end close to the global optimum.", "Fig. 4a")
def _(found: Findings) -> Iterator[Check]:
    best = found["convergence"]("blocking", scheme="optimum")
    for scheme in MINIMIZERS:
        yield at_most(f"{scheme} above it", _on_minhop(found, scheme).over(best), SIMILAR, PERCENT)


@CLAIMS.add("1c", "Learning from simulated calls too, the schemes block little more than the computed optimum.", "§V")
def _(found: Findings) -> Iterator[Check]:
    runs = found["simulated"]
    for scheme in (*MINIMIZERS, "vpe"):
        more = runs("blocking", scheme=scheme).over(runs("blocking", scheme="optimum"))
        yield at_most(f"{scheme} above it", more, SIMILAR, PERCENT)


@CLAIMS.add("2a", "On minhop paths, vlm ends slightly better than vpm.", "Fig. 4a")
def _(found: Findings) -> Iterator[Check]:
    yield between("vpm above vlm", _on_minhop(found, "vpm").over(_on_minhop(found, "vlm")), 0, SIMILAR, PERCENT)


@CLAIMS.add("2b", "With alternative paths and no trunk reservation, vlm ends better than vpm.", "Figs. 4b, 4c")
def _(found: Findings) -> Iterator[Check]:
    yield positive("vpm above vlm", _reserving(found, "vpm", "0%").over(_reserving(found, "vlm", "0%")), PERCENT)


@CLAIMS.add("3a", "Localized trunk reservation (here 10%) lowers blocking.", "Figs. 4b, 4c")
def _(found: Findings) -> Iterator[Check]:
    for scheme in MINIMIZERS:
        yield positive(f"under {scheme}", _saved_by_reserving(found, scheme), POINTS)


@CLAIMS.add("3b", "Localized trunk reservation helps vpm most.", "Figs. 4b, 4c")
def _(found: Findings) -> Iterator[Check]:
    yield positive("more than vlm", _saved_by_reserving(found, "vpm") - _saved_by_reserving(found, "vlm"), POINTS)


@CLAIMS.add("3c", "There is almost no difference between ψ = 10% and 15%.", "Figs. 4b, 4c")
def _(found: Findings) -> Iterator[Check]:
    for scheme in MINIMIZERS:
        change = _reserving(found, scheme, "15%").over(_reserving(found, scheme, "10%"))
        yield between(f"change under {scheme}", change, -SAME, SAME, PERCENT)


@CLAIMS.add("4a", "On minhop paths, vpe blocks more than vpm, but not much more.", "Fig. 6a")
def _(found: Findings) -> Iterator[Check]:
    for load in LOADS:
        yield between(f"vpe above vpm at load {load}", _vpe_over_vpm(found, MINHOP, load), 0, SIMILAR, PERCENT)


@CLAIMS.add("4b", "With alternative paths, there is almost no difference between vpe and vpm.", "Fig. 6b")
def _(found: Findings) -> Iterator[Check]:
    for load in LOADS:
        yield between(f"vpe above vpm at load {load}", _vpe_over_vpm(found, ALTERNATIVES, load), -SAME, SAME, PERCENT)


@CLAIMS.add("5a", "A call is blocked about in proportion to its bandwidth.", "§IV-B")
def _(found: Findings) -> Iterator[Check]:
    small, large = (
        found["two-sizes"](f"flows.{flow}.blocked", classes=SHARED)
        / found["two-sizes"](f"flows.{flow}.requested", classes=SHARED)
        for flow in (0, 1)
    )
    yield about("4 units over 1", large / small, 4, TIMES)


@CLAIMS.add("5b", "Equalizing does as well without shares for each size of call as with them.", "§IV-B")
def _(found: Findings) -> Iterator[Check]:
    shared, apart = (found["two-sizes"]("blocking", classes=classes) for classes in (SHARED, APART))
    yield at_most("blocking without, above that with", shared.over(apart), SIMILAR, PERCENT)


STUDY = Study(
    "nelakuditi",
    "Nelakuditi, Varadarajan and Zhang: On Localized Control in QoS Routing",
    "The network is a stand-in of minisp's size: 9 sources and 26 directed links that hold 20 calls. Like the paper's, "
    f"all results but 1c and 5 are computed, over {LAST} iterations. Seeds then draw only the "
    "starting shares, so the intervals are narrow, and say nothing of other networks. vpe equalizes blocking rates.",
    EXPERIMENTS,
    CLAIMS,
)
