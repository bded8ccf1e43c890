"""Priced routing beside the papers' schemes: flat, in groups, and on further networks."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import ceil

from agentd.study.papers.design import Axis, Experiment, Part, Plot
from agentd.study.papers.evidence import REFUSED
from agentd.study.papers.priced.batches import BATCHES, in_batches
from agentd.study.papers.priced.bounds import lower_bound
from agentd.study.papers.priced.cases import CASES, EAGER, FURTHER, LEFT_OUT, LOADS, PRICED, RESERVING, SCHEMES, Case

BEST, BOUND = "best of the papers", "lower bound"
WARM_UP = 5
"""In mean holding times."""
_MEAN_CALL = 2.532
"""In Mbit/s."""
_FLAT_CALLS = (36_000, 24_000, 18_000)
"""The fewest that are counted at each load. The rarer blocking is, the more it takes."""
_FEWEST_CALLS = 4500
_IN_QUICK = ("geant-real, middle", "abilene-uniform, middle")
_FIELD, FIELD_LEVELS = CASES[1], (1, 2)
_MEASURES = {
    REFUSED: "bandwidth refused (%)",
    "control_bytes": "bytes of adverts, signalling and feedback for each call",
    "crankbacks": "crankbacks for each call",
    "setup_time": "mean set-up time (s)",
}


def _part(kind: str, lab: str, load: str, offered: int, calls: int, schemes: dict[str, str], *settings: str) -> Part:
    in_progress, setting = offered / _MEAN_CALL, f"{lab}, {load}"
    calls = max(calls, 100 * ceil(1.001 * BATCHES * in_progress / 100))
    return Part(
        f"{kind}-{lab}-{load}",
        f"{lab}.yaml",
        [Axis("scheme", "plugins", {label: SCHEMES[name] for label, name in schemes.items()})],
        {"case": lab, "load": load, "setting": setting},
        (*settings, f"traffic.warmup={round(WARM_UP * in_progress)}", f"traffic.calls={calls}"),
        quick=("traffic.warmup=1000", "traffic.calls=2200") if setting in _IN_QUICK else (f"name={LEFT_OUT}",),
        analysis=in_batches,
    )


def _at(kind: str, case: Case, level: int, calls: int, schemes: dict[str, str], *settings: str) -> Part:
    load = f"traffic.load={case.load * case.offered[level] / case.offered[1]:.4g}"
    return _part(kind, case.name, LOADS[level], case.offered[level], calls, schemes, load, *settings)


def _with_bound(part: Part) -> tuple[Part, Part]:
    labels = {**part.labels, "scheme": BOUND}
    return part, replace(part, name=f"{part.name}-bound", axes=(), labels=labels, analysis=lower_bound)


def _flat() -> Iterator[Part]:
    for case in CASES:
        for level, best in enumerate(case.best):
            yield from _with_bound(_at("flat", case, level, _FLAT_CALLS[level], {PRICED: PRICED, BEST: best}))


def _groups() -> Iterator[Part]:
    schemes = {PRICED: PRICED, EAGER: EAGER}
    for case in CASES:
        for level in range(len(LOADS)):
            yield _at("groups", case, level, _FEWEST_CALLS, schemes, f"topology.groups={case.groups}")


def _field() -> Iterator[Part]:
    schemes = {name: name for name in SCHEMES}
    middle, heavy = (_at("field", _FIELD, level, _FEWEST_CALLS, schemes) for level in FIELD_LEVELS)
    yield middle
    yield replace(heavy, quick=("topology.defaults.capacity=20Mbps", "traffic.warmup=300", "traffic.calls=300"))


def _further() -> Iterator[Part]:
    schemes = {name: name for name in (PRICED, EAGER, RESERVING)}
    for lab, offered in FURTHER.items():
        yield from _with_bound(_part("further", lab, LOADS[1], offered, _FLAT_CALLS[1], schemes))


def _experiment(
    name: str, title: str, parts: Iterator[Part], rows: Sequence[str] = ("setting", "scheme")
) -> Experiment:
    plots = [Plot(measure, words, rows[0], rows[1]) for measure, words in _MEASURES.items()]
    return Experiment(name, title, list(parts), plots, seeds=1, quick_seeds=1)


EXPERIMENTS = (
    _experiment("flat", "Eight cases at three loads, against each one's best scheme from the papers", _flat()),
    _experiment("groups", "The same in groups, against widest-shortest routes on eager adverts", _groups()),
    _experiment("further", "Three further networks", _further()),
    _experiment("field", f"Every scheme, on {_FIELD.name}", _field(), ("scheme", "load")),
)
