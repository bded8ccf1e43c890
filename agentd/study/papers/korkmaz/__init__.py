"""Korkmaz and Krunz: summaries that suit the node that reads them, and the weights of a logical link."""

from collections.abc import Iterator

from agentd.study.papers.design import Claims, Study
from agentd.study.papers.evidence import Findings, Sample
from agentd.study.papers.korkmaz.experiments import CRANKBACK, EXPERIMENTS, NETWORKS, SUCCESS, TABLE_1, WEIGHTS
from agentd.study.papers.verdicts import (
    MUCH,
    PERCENT,
    PLAIN,
    POINTS,
    SAME,
    SIMILAR,
    SMALL,
    TIMES,
    Check,
    about,
    at_most,
    between,
    never,
    positive,
    rare,
)

CASES = {"delay": "I", "two": "II", "three": "III"}
CRANKED = "calls.cranked_back"
CLAIMS = Claims()


def _excess(found: Findings, rate: str, one: str, other: str, *cases: str) -> Iterator[tuple[str, Sample]]:
    """Of one summary's rate over another's, in each case and network."""
    for case in cases:
        for network in NETWORKS:
            mine, theirs = (found[case](rate, network=network, summary=summary) for summary in (one, other))
            yield f"{network} {CASES[case]}", mine - theirs


def _gains(found: Findings, rate: str, one: str, other: str, *cases: str) -> Iterator[Check]:
    change = "SR up" if rate == SUCCESS else "CR down"
    return (positive(f"{change}, {what}", gain, POINTS) for what, gain in _excess(found, rate, one, other, *cases))


def _crankbacks(found: Findings, summary: str, networks: tuple[str, ...], *cases: str) -> Check:
    counts = (found[case](CRANKED, network=network, summary=summary) for case in cases for network in networks)
    return never(f"crankbacks under {summary}", *counts)


def _quasi_stars_over_mesh(found: Findings, network: str) -> Sample:
    stars, mesh = (
        found["overhead"]("ptsp_bytes", network=network, summary=one) for one in ("quasi-stars", "full mesh")
    )
    return stars.over(mesh)


def _lost_to_staleness(found: Findings, summary: str) -> Sample:
    fresh, stale = (found["dynamic"](SUCCESS, summary=summary, interval=one) for one in ("10 s", "300 s"))
    return fresh - stale


@CLAIMS.add("1a", "The source-oriented simple node has a higher SR than the simple node.", "Figs. 12, 15")
def _(found: Findings) -> Iterator[Check]:
    return _gains(found, SUCCESS, "source simple node", "simple node", "delay", "two")


@CLAIMS.add("1b", "On a tree, neither simple node ever cranks back.", "Figs. 12, 15, 18")
def _(found: Findings) -> Iterator[Check]:
    for summary in ("simple node", "source simple node"):
        yield _crankbacks(found, summary, ("sparse",), *CASES)


@CLAIMS.add("1c", "On the dense network, the source-oriented simple node's CR is under 0.1%.", "Cases II, III")
def _(found: Findings) -> Iterator[Check]:
    for case in ("two", "three"):
        rate, routed = (
            found[case](measure, network="dense", summary="source simple node")
            for measure in (CRANKBACK, "calls.routed")
        )
        yield rare(f"CR, {CASES[case]}", rate, routed, 0.001)


@CLAIMS.add("2a", "The source-oriented star has a higher SR than the star.", "Figs. 13, 16")
def _(found: Findings) -> Iterator[Check]:
    return _gains(found, SUCCESS, "source star", "star", "delay", "two")


@CLAIMS.add("2b", "The source-oriented star has a lower CR than the star.", "Figs. 13, 16")
def _(found: Findings) -> Iterator[Check]:
    return _gains(found, CRANKBACK, "star", "source star", "delay", "two")


@CLAIMS.add("3a", "Modified MPPBCA has almost the SR of MPPBCA.", "Figs. 14, 17")
def _(found: Findings) -> Iterator[Check]:
    for what, loss in _excess(found, SUCCESS, "MPPBCA", "modified MPPBCA", "two", "three"):
        yield at_most(f"SR down, {what}", loss, SAME, POINTS)


@CLAIMS.add("3b", "Modified MPPBCA has a lower CR than MPPBCA.", "Figs. 14, 17")
def _(found: Findings) -> Iterator[Check]:
    return _gains(found, CRANKBACK, "MPPBCA", "modified MPPBCA", "two", "three")


@CLAIMS.add("3c", "On an idle network, CSPA and MPPWCA never crank back.", "Figs. 14, 17")
def _(found: Findings) -> Iterator[Check]:
    for summary in ("CSPA", "MPPWCA"):
        yield _crankbacks(found, summary, NETWORKS, "two", "three")


@CLAIMS.add("3d", "MPPWCA has the lowest SR.", "Figs. 14, 17")
def _(found: Findings) -> Iterator[Check]:
    for case in ("two", "three"):
        for network in NETWORKS:
            rates = {weights: found[case](SUCCESS, network=network, summary=weights) for weights in WEIGHTS}
            worst = rates.pop("MPPWCA")
            nearest = min(rates.values(), key=lambda rate: sum(rate.values))
            yield positive(f"below the next, {network} {CASES[case]}", nearest - worst, POINTS)


@CLAIMS.add("3e", "CSPA's SR is almost MPPBCA's on the dense network, and slightly less on the sparse.", "Figs. 14, 17")
def _(found: Findings) -> Iterator[Check]:
    for what, loss in _excess(found, SUCCESS, "MPPBCA", "CSPA", "two", "three"):
        yield at_most(f"SR down, {what}", loss, SAME if what.startswith("dense") else SMALL, POINTS)


@CLAIMS.add("4a", "The search of Fig. 8 finds the least stretch factor.", "§4.3")
def _(found: Findings) -> Iterator[Check]:
    runs = found["least-stretch"]
    yield never(f"wrong of {sum(runs('pairs').values):,.0f} pairs", runs("wrong"))


@CLAIMS.add("4b", "That search needs few rounds: 1.8, 4.6 and 4.5 on 50, 100 and 200 nodes.", "Table 1")
def _(found: Findings) -> Iterator[Check]:
    for graph, (_, quoted) in TABLE_1.items():
        yield at_most(f"b on {graph}", found["least-stretch"]("rounds", graph=graph), MUCH * quoted, PLAIN)


@CLAIMS.add("5a", "On the sparse network, quasi-stars take about 33% fewer bytes than the full mesh.", "Table 2")
def _(found: Findings) -> Iterator[Check]:
    yield about("bytes against the mesh", _quasi_stars_over_mesh(found, "sparse"), -0.33, PERCENT)


@CLAIMS.add("5b", "On the dense network, quasi-stars take only slightly more bytes.", "Table 2")
def _(found: Findings) -> Iterator[Check]:
    yield between("bytes against the mesh", _quasi_stars_over_mesh(found, "dense"), 0, SIMILAR, PERCENT)


@CLAIMS.add(
    "5c", "A longer update interval costs the full mesh more SR than it costs the simple nodes.", "Figs. 20, 21"
)
def _(found: Findings) -> Iterator[Check]:
    for summary in ("simple node", "source simple node"):
        more = _lost_to_staleness(found, "CSPA") - _lost_to_staleness(found, summary)
        yield positive(f"more than the {summary}", more, POINTS)


@CLAIMS.add("5d", "Of the weights, MPPWCA loses least SR to a longer update interval.", "Fig. 20")
def _(found: Findings) -> Iterator[Check]:
    for weights in ("MPPBCA", "CSPA"):
        more = _lost_to_staleness(found, weights) - _lost_to_staleness(found, "MPPWCA")
        yield positive(f"{weights} loses more", more, POINTS)


@CLAIMS.add("5e", "Under load, the source-oriented simple node has about three times the simple node's SR.", "Fig. 21")
def _(found: Findings) -> Iterator[Check]:
    for interval in ("10 s", "300 s"):
        ours, plain = (
            found["dynamic"](SUCCESS, summary=one, interval=interval) for one in ("source simple node", "simple node")
        )
        yield about(f"at {interval}", ours / plain, 3, TIMES)


@CLAIMS.add("5f", "With three parameters too, the source-oriented simple node has the higher SR.", "Fig. 18")
def _(found: Findings) -> Iterator[Check]:
    return _gains(found, SUCCESS, "source simple node", "simple node", "three")


@CLAIMS.add("5g", "With three parameters too, the source-oriented star has the higher SR and lower CR.", "Fig. 19")
def _(found: Findings) -> Iterator[Check]:
    yield from _gains(found, SUCCESS, "source star", "star", "three")
    yield from _gains(found, CRANKBACK, "star", "source star", "three")


STUDY = Study(
    "korkmaz",
    "Korkmaz and Krunz: Source-Oriented Topology Aggregation with Multiple QoS Parameters in Hierarchical Networks",
    "The networks are stand-ins of the paper's sizes, with its ranges of values: 22 nodes in 6 groups (dense), and 33 "
    "in 12 (sparse). Each seed draws the links' values afresh. I, II and III are the paper's cases of one, two and "
    "three parameters. A request is feasible if an exact search finds a path. Table 2 counts the packets that "
    "pass between groups.",
    EXPERIMENTS,
    CLAIMS,
)
