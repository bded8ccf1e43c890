"""Rewrites the tables of docs/priced.md from the folder that `agentd study priced --out` wrote."""

import csv
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean

from agentd.study.papers.evidence import REFUSED, Measurements, Row
from agentd.study.papers.priced import ratios_to, samples
from agentd.study.papers.priced.cases import CASES, EAGER, LOADS, PRICED, RESERVING, SCHEMES
from agentd.study.papers.priced.experiments import BEST, BOUND, EXPERIMENTS
from agentd.study.sweep.estimates import estimate

PAGE = Path(__file__).with_name("priced.md")
Table = Iterator[list[str]]


def read(folder: Path) -> dict[str, Measurements]:
    def rows(part: str) -> Iterator[Row]:
        with (folder / "priced" / part / "observations.csv").open(encoding="utf-8-sig", newline="") as file:
            for labels in csv.DictReader(file):
                seed, measure, value = (labels.pop(column) for column in ("seed", "measure", "value"))
                yield Row(labels, int(seed), {measure: float(value)})

    return {one.name: Measurements(row for part in one.parts for row in rows(part.name)) for one in EXPERIMENTS}


def figure(runs: Measurements, measure: str, form: str, scale: float = 1, **labels: str) -> str:
    values = [row.values[measure] for row in runs.having(measure, labels)]
    return format(fmean(values) * scale, form) if values else ""


def refused(runs: Measurements, setting: str, *schemes: str) -> list[str]:
    return [figure(runs, REFUSED, ".2f", 100, setting=setting, scheme=scheme) for scheme in schemes]


def ratio(runs: Measurements, setting: str, other: str) -> str:
    mean, half_width, _ = estimate(ratios_to(runs, other, setting=setting)[setting].values)
    return f"{mean:.2f}" + ("" if half_width is None else f" ± {half_width:.2f}")


def worst_pairs(runs: Measurements, setting: str, other: str) -> str:
    both = [figure(runs, "worst_pair", ".0f", 100, setting=setting, scheme=scheme) for scheme in (PRICED, other)]
    return " / ".join(filter(None, both))


def costs(runs: Measurements, **labels: str) -> list[str]:
    sizes = [figure(runs, f"{kind}_bytes", ",.0f", 1, **labels) for kind in ("advert", "feedback", "signalling")]
    return [*sizes, figure(runs, "crankbacks", ".2f", 1, **labels), figure(runs, "setup_time", ".0f", 1000, **labels)]


def settings(runs: Measurements) -> list[str]:
    return list(samples(runs, REFUSED, scheme=PRICED))


def loads(runs: Measurements) -> list[str]:
    return [load for load in LOADS if runs.having(REFUSED, {"load": load})]


def flat(runs: Measurements) -> Table:
    best = {f"{case.name}, {load}": scheme for case in CASES for load, scheme in zip(LOADS, case.best, strict=True)}
    for one in settings(runs):
        theirs, ours, bound = refused(runs, one, BEST, PRICED, BOUND)
        yield [one, best[one], theirs, ours, ratio(runs, one, BEST), bound, worst_pairs(runs, one, BEST)]


def groups(runs: Measurements) -> Table:
    for one in settings(runs):
        yield [one, *refused(runs, one, EAGER, PRICED), ratio(runs, one, EAGER), worst_pairs(runs, one, EAGER)]


def further(runs: Measurements) -> Table:
    for one in settings(runs):
        yield [one, *refused(runs, one, EAGER, RESERVING, PRICED), ratio(runs, one, EAGER), *refused(runs, one, BOUND)]


def field(runs: Measurements) -> Table:
    for load in loads(runs):
        for scheme in SCHEMES:
            share = figure(runs, REFUSED, ".1f", 100, load=load, scheme=scheme)
            worst = figure(runs, "worst_pair", ".0f", 100, load=load, scheme=scheme)
            yield [load, scheme, share, worst, *costs(runs, load=load, scheme=scheme)]


def costs_beside(runs: Measurements, other: str) -> Table:
    for load in loads(runs):
        for scheme in (PRICED, other):
            yield [load, scheme, *costs(runs, load=load, scheme=scheme)]


def with_tables(page: str, found: dict[str, Measurements]) -> str:
    """Each table is found by the comment above it, and keeps its two lines of heading."""
    tables = {
        "flat": flat(found["flat"]),
        "flat costs": costs_beside(found["flat"], BEST),
        "groups": groups(found["groups"]),
        "groups costs": costs_beside(found["groups"], EAGER),
        "further": further(found["further"]),
        "field": field(found["field"]),
    }
    for name, table in tables.items():
        place = re.search(rf"<!-- {name} -->\n\n(?:\|.*\n){{2}}((?:\|.*\n)*)", page)
        if place is None:
            sys.exit(f"{PAGE}: put <!-- {name} --> and an empty line above its table")
        rows = "".join(f"| {' | '.join(row)} |\n" for row in table)
        page = page[: place.start(1)] + rows + page[place.end(1) :]
    return page


if __name__ == "__main__":
    PAGE.write_text(with_tables(PAGE.read_text(encoding="utf-8"), read(Path(sys.argv[1]))), encoding="utf-8")
