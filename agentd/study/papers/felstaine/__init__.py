"""Felstaine, Cohen and Hadar: turning a set-up back before its bound breaks."""

from collections.abc import Iterator
from itertools import pairwise

from agentd.study.papers.design import Axis, Claims, Experiment, Part, Plot, Study
from agentd.study.papers.evidence import Findings, Sample
from agentd.study.papers.felstaine.gain_and_loss import (
    CONVOLUTION,
    DECAY,
    SHAPES,
    THRESHOLDS,
    TOLERANCES,
    gain_and_loss,
)
from agentd.study.papers.verdicts import MUCH, PERCENT, POINTS, TIMES, Check, at_least, positive

ACCURATE, LOSSY = "10%", "30%"
_VARIANCES = Axis("variance", "plugins.aggregation.noise_variance", {ACCURATE: "0.1", LOSSY: "0.3"})
_PREDICTORS = {"none": "none", "LIN": "linear", "DECAY3, M = 2": "decay", "CONV, τ = 0.8": "convolution"}
_FIGURES = {"gain": "CPG", "loss": "FPL"}
_SHORT = ("traffic.calls=80",)
CLAIMS = Claims()

EXPERIMENTS = (
    Experiment(
        "gain-and-loss",
        "Links gained by true predictions, and lost to false ones (Figs. 9 to 11)",
        [Part("gain-and-loss", "three-levels.yaml", [_VARIANCES], quick=_SHORT, analysis=gain_and_loss)],
        [
            *(
                Plot(
                    measure,
                    f"{figure} at variance {variance} (%)",
                    "M",
                    "function",
                    "tolerance M",
                    {"variance": variance, "kind": DECAY},
                )
                for variance in (ACCURATE, LOSSY)
                for measure, figure in _FIGURES.items()
            ),
            *(
                Plot(measure, f"{figure} of CONV (%)", "tau", "variance", "threshold τ", {"function": CONVOLUTION})
                for measure, figure in _FIGURES.items()
            ),
        ],
        seeds=14,
        quick_seeds=3,
    ),
    Experiment(
        "set-up-cost",
        "All signalling, with its retries (§8)",
        [
            Part(
                "set-up-cost",
                "three-levels.yaml",
                [_VARIANCES, Axis("predictor", "plugins.crankback", _PREDICTORS)],
                quick=_SHORT,
            )
        ],
        [Plot("signals_per_call", "signalling messages for each call", "predictor", "variance")],
        seeds=12,
        quick_seeds=2,
    ),
)


def _of(found: Findings, measure: str, **labels: str) -> Sample:
    return found["gain-and-loss"](measure, **labels)


def _best(found: Findings, variance: str, functions: list[str], tolerances: tuple[str, ...]) -> Sample:
    """CPG less FPL, of the setting where that is greatest."""
    nets = (_of(found, "net", variance=variance, function=one, M=m) for one in functions for m in tolerances)
    return max(nets, key=lambda net: sum(net.values))


def _ranked(found: Findings, measure: str) -> Iterator[Check]:
    for variance in (ACCURATE, LOSSY):
        for more, less in pairwise(("DECAY3", "DECAY1", "DECAY2")):
            one, other = (_of(found, measure, variance=variance, function=name, M="2") for name in (more, less))
            yield at_least(f"{more} less {less}, variance {variance}", one - other, 0, POINTS)


def _falling(found: Findings, measure: str) -> Iterator[Check]:
    for function, (knob, values) in (
        dict.fromkeys(SHAPES, ("M", TOLERANCES)) | {CONVOLUTION: ("tau", THRESHOLDS)}
    ).items():
        first, last = (
            _of(found, measure, variance=ACCURATE, function=function, **{knob: values[at]}) for at in (0, -1)
        )
        yield positive(f"fall under {function}", first - last, POINTS)


@CLAIMS.add("1a", "The gain ranks DECAY3 ≥ DECAY1 ≥ DECAY2 (here at M = 2).", "Figs. 9, 10")
def _(found: Findings) -> Iterator[Check]:
    return _ranked(found, "gain")


@CLAIMS.add("1b", "The loss ranks DECAY3 ≥ DECAY1 ≥ DECAY2 (here at M = 2).", "Figs. 9, 10")
def _(found: Findings) -> Iterator[Check]:
    return _ranked(found, "loss")


@CLAIMS.add("1c", "The gain falls as M or τ grows (here from 1 to 4, and from 0.05 to 0.9).", "Fig. 9")
def _(found: Findings) -> Iterator[Check]:
    return _falling(found, "gain")


@CLAIMS.add("1d", "The loss falls as M or τ grows.", "Fig. 9")
def _(found: Findings) -> Iterator[Check]:
    return _falling(found, "loss")


@CLAIMS.add("2", "CONV at its best τ has more gain less loss than any DECAY at its best M.", "Figs. 9, 10")
def _(found: Findings) -> Iterator[Check]:
    for variance in (ACCURATE, LOSSY):
        nets = (_of(found, "net", variance=variance, function=CONVOLUTION, tau=tau) for tau in THRESHOLDS)
        lead = max(nets, key=lambda net: sum(net.values)) - _best(found, variance, list(SHAPES), TOLERANCES)
        yield positive(f"its lead at variance {variance}", lead, POINTS)


@CLAIMS.add("3", "The gain rises dramatically as the variance goes from 10% to 30%.", "Fig. 11")
def _(found: Findings) -> Iterator[Check]:
    for name, labels in (("LIN", {"function": "DECAY1", "M": "1"}), ("CONV", {"function": CONVOLUTION, "tau": "0.3"})):
        lossy, accurate = (_of(found, "gain", variance=variance, **labels) for variance in (LOSSY, ACCURATE))
        yield at_least(f"under {name}", lossy / accurate, MUCH, TIMES)


@CLAIMS.add("4a", "Where aggregation is lossy, M = 1 has the most gain less loss.", "§7")
def _(found: Findings) -> Iterator[Check]:
    linear, rest = (_best(found, LOSSY, list(SHAPES), some) for some in (TOLERANCES[:1], TOLERANCES[1:]))
    yield positive("its lead over the best larger M", linear - rest, POINTS)


@CLAIMS.add("4b", "Where aggregation is accurate, DECAY3 with M ≥ 2 has the most gain less loss.", "§7")
def _(found: Findings) -> Iterator[Check]:
    steep = _best(found, ACCURATE, ["DECAY3"], ("2", "4"))
    yield positive("its lead over M = 1", steep - _best(found, ACCURATE, ["DECAY3"], ("1",)), POINTS)
    others = _best(found, ACCURATE, ["DECAY1", "DECAY2"], TOLERANCES[1:])
    yield positive("over the best DECAY1 or DECAY2", steep - others, POINTS)


@CLAIMS.add("5", "Prediction always lowers the cost of set-up.", "§8")
def _(found: Findings) -> Iterator[Check]:
    for variance in (ACCURATE, LOSSY):
        plain, *others = (
            found["set-up-cost"]("signals_per_call", variance=variance, predictor=one) for one in _PREDICTORS
        )
        for name, cost in zip(list(_PREDICTORS)[1:], others, strict=True):
            yield positive(f"messages saved by {name.partition(',')[0]} at {variance}", (plain - cost) / plain, PERCENT)


STUDY = Study(
    "felstaine",
    "Felstaine, Cohen and Hadar: Crankback Prediction in Hierarchical ATM Networks",
    "The network is a stand-in with the paper's three levels of Waxman groups, drawn afresh for each seed, but with "
    "6 × 4 × 5 nodes for its 36 × 36 × 36. Groups advertise stars. The delay bounds are ours. CPG and FPL are shares "
    "of the links that all the calls cross without prediction, and points are of those.",
    EXPERIMENTS,
    CLAIMS,
)
