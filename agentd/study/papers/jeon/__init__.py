"""Jeon: a spanning tree for each parameter, merged into one star."""

from collections.abc import Iterator

from agentd.study.papers.design import Claims, Experiment, Part, Plot, Study
from agentd.study.papers.evidence import Findings, Sample
from agentd.study.papers.jeon.analyses import PARAMETERS, lemmas
from agentd.study.papers.verdicts import PERCENT, PLAIN, Check, about, never, positive

COUNTS = [str(count) for count in PARAMETERS]
_K = "parameters k"
CLAIMS = Claims()

EXPERIMENTS = (
    Experiment(
        "merging",
        "The merged star beside k trees, for 16 ports (§III and §IV)",
        [Part("merging", "one-group.yaml", analysis=lemmas)],
        [
            Plot("links", "advertised links", "k", "summary", _K),
            Plot("bytes", "bytes, as the paper counts them", "k", "summary", _K),
            Plot("encoded", "bytes of agentd's own encoding", "k", "summary", _K),
            Plot("delay_told", "a pair's delay as told, over the truth", "k", x_title=_K),
        ],
        seeds=20,
        quick_seeds=5,
    ),
)


def _saved(found: Findings, measure: str, count: str) -> Sample:
    trees, star = (found["merging"](measure, k=count, summary=summary) for summary in ("k trees", "merged star"))
    return trees - star


@CLAIMS.add(
    "1", "A spanning tree is recovered exactly from its star, and k trees from their merged star.", "Lemmas 3, 4"
)
def _(found: Findings) -> Iterator[Check]:
    runs = found["merging"]
    yield never(f"wrong of {sum(runs('trees').values):,.0f} trees", runs("wrong_trees"))
    yield never("pairs told other than by the trees", *(runs("wrong_pairs", k=count) for count in COUNTS))


@CLAIMS.add("2", "The star has n − 1 links for any k, fewer than k trees or the full mesh.", "§IV")
def _(found: Findings) -> Iterator[Check]:
    runs = found["merging"]
    yield never("stars with another number", *(runs("wrong_spokes", k=count) for count in COUNTS))
    for summary in ("k trees", "full mesh"):
        fewer = runs("links", k=COUNTS[0], summary=summary) - runs("links", k=COUNTS[0], summary="merged star")
        yield positive(f"fewer than {summary} at k = {COUNTS[0]}", fewer, PLAIN)


@CLAIMS.add("3a", "The star takes fewer bytes than k trees, and the saving grows with k.", "§V")
def _(found: Findings) -> Iterator[Check]:
    least, most = (_saved(found, "encoded", COUNTS[at]) for at in (0, -1))
    yield positive(f"encoded bytes saved at k = {COUNTS[0]}", least, PLAIN)
    yield positive(f"more at k = {COUNTS[-1]}", most - least, PLAIN)


@CLAIMS.add("3b", "By the paper's sizes, the saving is about 3knm bytes.", "§IV")
def _(found: Findings) -> Iterator[Check]:
    for count in COUNTS:
        share = _saved(found, "bytes", count) / found["merging"]("rough_saving", k=count)
        yield about(f"share of that at k = {count}", share, 1, PERCENT)


STUDY = Study(
    "jeon",
    "Jeon: Topology Aggregation Method for Multiple Link Parameters",
    "The paper is analysis alone. Each seed is a random symmetric group of 32 nodes with n = 16 ports. The paper's "
    "sizes are taken as m = 4 bytes for a node, 2 for a value, and 1 for each ld, of which a spoke needs k.",
    EXPERIMENTS,
    CLAIMS,
)
