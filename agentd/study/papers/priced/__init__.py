"""Not a paper: priced routing with feedback, against the papers' schemes and the targets that were set for it."""

from collections.abc import Iterator, Sequence
from statistics import fmean

from agentd.study.papers.design import Claims, Study
from agentd.study.papers.evidence import REFUSED, Findings, Measurements, Sample
from agentd.study.papers.priced.batches import BATCHES
from agentd.study.papers.priced.cases import CASES, EAGER, FURTHER, LOADS, PATH_ALONE, PRICED, RESERVING, SCHEMES
from agentd.study.papers.priced.experiments import BEST, EXPERIMENTS, FIELD_LEVELS, WARM_UP
from agentd.study.papers.verdicts import PERCENT, PLAIN, POINTS, TIMES, Check, Verdict, at_most

TARGET = "our target"
CLAIMS = Claims()


def samples(runs: Measurements, measure: str, **labels: str) -> dict[str, Sample]:
    """For each setting that was run. The batches of its one run stand in for seeds."""
    found: dict[str, dict[int, float]] = {}
    for row in runs.having(measure, labels):
        found.setdefault(row.labels["setting"], {})[row.seed * BATCHES + int(row.labels["batch"])] = row.values[measure]
    return {setting: Sample(by_batch) for setting, by_batch in found.items()}


def mean(several: Sequence[Sample]) -> Sample:
    return Sample({batch: fmean(one.by_seed[batch] for one in several) for batch in several[0].by_seed})


def ratios_to(runs: Measurements, other: str, **labels: str) -> dict[str, Sample]:
    ours, theirs = (samples(runs, REFUSED, scheme=scheme, **labels) for scheme in (PRICED, other))
    return {setting: ours[setting] / theirs[setting] for setting in ours}


def _overall(runs: Measurements, measure: str, scheme: str) -> Sample:
    return mean(list(samples(runs, measure, scheme=scheme).values()))


def _left_out(runs: Measurements, wanted: int, **labels: str) -> Iterator[Check]:
    """A claim about all the settings cannot hold on some of them."""
    if missing := wanted - len(samples(runs, REFUSED, scheme=PRICED, **labels)):
        yield Check(f"settings not run, of {wanted}", missing, 0, PLAIN, "none", Verdict.INCONCLUSIVE)


def _claims_at(letter: str, load: str) -> None:
    @CLAIMS.add(f"1{letter}", f"At {load} load, it refuses on average 10% less than each case's best scheme.", TARGET)
    def _(found: Findings) -> Iterator[Check]:
        if ratios := ratios_to(found["flat"], BEST, load=load):
            yield at_most("the mean of the ratios", mean(list(ratios.values())), 0.9, TIMES)
        yield from _left_out(found["flat"], len(CASES), load=load)

    @CLAIMS.add(f"2{letter}", f"At {load} load, it refuses in no case over 5% more than that scheme.", TARGET)
    def _(found: Findings) -> Iterator[Check]:
        for setting, ratio in ratios_to(found["flat"], BEST, load=load).items():
            yield at_most(setting.partition(",")[0], ratio, 1.05, TIMES)
        yield from _left_out(found["flat"], len(CASES), load=load)


for _letter, _load in zip("abc", LOADS, strict=True):
    _claims_at(_letter, _load)
CLAIMS.sort(key=lambda claim: claim.number)


@CLAIMS.add("3a", "In groups, it refuses on average no more than widest-shortest routes on eager adverts.", TARGET)
def _(found: Findings) -> Iterator[Check]:
    ours, theirs = (_overall(found["groups"], REFUSED, scheme) for scheme in (PRICED, EAGER))
    yield at_most("more, over all cases and loads", ours - theirs, 0, POINTS)
    yield from _left_out(found["groups"], len(CASES) * len(LOADS))


@CLAIMS.add("3b", "In groups, its adverts and feedback take a tenth of the bytes of those adverts.", TARGET)
def _(found: Findings) -> Iterator[Check]:
    theirs = _overall(found["groups"], "advert_bytes", EAGER)
    adverts, feedback = (_overall(found["groups"], kind, PRICED) for kind in ("advert_bytes", "feedback_bytes"))
    ours = Sample({batch: size + feedback.by_seed[batch] for batch, size in adverts.by_seed.items()})
    yield at_most("their share", ours / theirs, 0.1, PERCENT)
    yield from _left_out(found["groups"], len(CASES) * len(LOADS))


@CLAIMS.add("4", "On further networks too, it refuses at most 5% more than routes on eager adverts.", "a check")
def _(found: Findings) -> Iterator[Check]:
    for scheme in (EAGER, RESERVING):
        for setting, ratio in ratios_to(found["further"], scheme).items():
            yield at_most(f"{setting.partition(',')[0]} against {scheme}", ratio, 1.05, TIMES)
    yield from _left_out(found["further"], len(FURTHER))


@CLAIMS.add("5", "Where all were run, it refuses at most 5% more than any scheme of the papers.", "a check")
def _(found: Findings) -> Iterator[Check]:
    runs = found["field"]
    for scheme in SCHEMES if runs.rows else ():
        if scheme not in (PRICED, PATH_ALONE):
            yield at_most(scheme, _overall(runs, REFUSED, PRICED) / _overall(runs, REFUSED, scheme), 1.05, TIMES)
    yield from _left_out(runs, len(FIELD_LEVELS))


STUDY = Study(
    "priced",
    "Priced routing with feedback, against the papers' schemes",
    f"Each setting is one run with 4 retries. It warms up for {WARM_UP} holding times, and its intervals are over "
    f"{BATCHES} consecutive batches in place of seeds. All schemes get the same calls. Each case's best scheme was "
    "picked beforehand, and the whole field is run on one case only. The lower bound is for the long run, so a short "
    "run can fall below it. A quick study has few of the settings, and runs the field on links a fifth as wide.",
    EXPERIMENTS,
    CLAIMS,
)
