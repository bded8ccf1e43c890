"""The paper's Tables 1 and 2, and its four cases of routing."""

from agentd.study.papers.design import Axis, Experiment, Part, Plot
from agentd.study.papers.korkmaz.analyses import against_brute_force, overhead, rounds

NETWORKS = ("dense", "sparse")
SUCCESS, CRANKBACK = "success_rate", "crankback_rate"
_RATES = {SUCCESS: "success rate SR (%)", CRANKBACK: "crankback rate CR (%)"}
_SCHEMES = {
    "simple node": "{use: simple_node, weights: cspa}",
    "source simple node": "{use: source_simple_node, weights: cspa}",
    "star": "{use: star, weights: cspa}",
    "source star": "{use: source_star, weights: cspa}",
}
WEIGHTS = {
    "MPPBCA": "{use: full_mesh, weights: mppbca}",
    "modified MPPBCA": "{use: full_mesh, weights: modified_mppbca}",
    "conservative": "{use: full_mesh, weights: modified_mppbca, conservative: true}",
    "CSPA": "{use: full_mesh, weights: cspa}",
    "MPPWCA": "{use: full_mesh, weights: mppwca}",
}
_TWO = ("plugins.aggregation.parameters=[bandwidth, delay]",)
_THREE = (
    "topology.defaults.jitter=[10ms, 50ms]",
    "plugins.aggregation.parameters=[bandwidth, delay, jitter]",
    "plugins.aggregation.alpha={bandwidth: 1, delay: 1, jitter: 1}",
)
_ALL_FIT = "topology.defaults.capacity=10Mbps"


def _static(name: str, title: str, summaries: dict[str, str], **settings: tuple[str, ...]) -> Experiment:
    axes = [Axis("summary", "plugins.aggregation", summaries)]
    short = ["traffic.calls=100"]
    parts = [
        Part(f"{name}-{network}", f"{network}.yaml", axes, {"network": network}, settings[network], short, oracle=True)
        for network in NETWORKS
    ]
    plots = [Plot(rate, words, "summary", "network") for rate, words in _RATES.items()]
    return Experiment(name, title, parts, plots, seeds=24, quick_seeds=3)


_DYNAMIC = Part(
    "dynamic",
    "dense.yaml",
    [
        Axis(
            "summary",
            "plugins.aggregation",
            {name: (WEIGHTS | _SCHEMES)[name] for name in ("MPPBCA", "CSPA", "MPPWCA", *list(_SCHEMES)[:2])},
        ),
        Axis("interval", "plugins.trigger.period", {"10 s": "10s", "300 s": "300s"}),
    ],
    settings=(
        *_TWO,
        "plugins.trigger=periodic",
        "timers.summary_interval=1s",
        "traffic.flows[0].rate=1/s",
        "traffic.flows[0].holding=5m",
        "traffic.warmup=600",
        "traffic.calls=1500",
    ),
    quick=("traffic.warmup=300", "traffic.calls=500"),
    oracle=True,
)

TABLE_1 = {"50 nodes": (80, 1.8), "100 nodes": (298, 4.6), "200 nodes": (460, 4.5)}
"""The links of each graph, both directions counting as one, and the paper's mean b."""
_GRAPHS = {
    size: f"{{use: waxman, children: [{size.split()[0]}], links: [{links}]}}" for size, (links, _) in TABLE_1.items()
}
_SMALL_GRAPH = "topology.generate={use: waxman, children: [9], links: [16]}"

EXPERIMENTS = (
    Experiment(
        "least-stretch",
        "The search for the least stretch factor, with three parameters (Fig. 8 and Table 1)",
        [
            Part("rounds", "one-group.yaml", [Axis("graph", "topology.generate", _GRAPHS)], analysis=rounds),
            Part("brute-force", "one-group.yaml", settings=[_SMALL_GRAPH], analysis=against_brute_force),
        ],
        [Plot("rounds", "mean b: searches after the first", "graph")],
        seeds=20,
        quick_seeds=5,
    ),
    Experiment(
        "overhead",
        "What it takes to fill empty databases (Table 2)",
        [
            Part(
                f"overhead-{network}",
                f"{network}.yaml",
                [Axis("summary", "plugins.aggregation", {"full mesh": "full_mesh", "quasi-stars": "quasi_stars"})],
                {"network": network},
                analysis=overhead,
            )
            for network in NETWORKS
        ],
        [
            Plot("ptsp_bytes", "bytes, as the paper counts PTSPs", "network", "summary"),
            Plot("protobuf_bytes", "bytes of agentd's own summaries", "network", "summary"),
        ],
        seeds=3,
        quick_seeds=2,
    ),
    _static(
        "delay",
        "Case I: delay alone, on an idle network (Figs. 12 and 13)",
        _SCHEMES,
        dense=(_ALL_FIT, "traffic.flows[0].max_delay=[100ms, 200ms]"),
        sparse=(_ALL_FIT,),
    ),
    _static("two", "Case II: bandwidth and delay (Figs. 14 to 16)", WEIGHTS | _SCHEMES, dense=_TWO, sparse=_TWO),
    _static(
        "three",
        "Case III: bandwidth, delay and jitter (Figs. 17 to 19)",
        WEIGHTS | _SCHEMES,
        dense=(*_THREE, "traffic.flows[0].max_jitter=[100ms, 200ms]"),
        sparse=(*_THREE, *(f"traffic.flows[{flow}].max_jitter=[150ms, 400ms]" for flow in range(3))),
    ),
    Experiment(
        "dynamic",
        "Case IV: calls that hold bandwidth on the dense network, with periodic updates (Figs. 20 and 21)",
        [_DYNAMIC],
        [Plot(rate, words, "summary", "interval") for rate, words in _RATES.items()],
        seeds=8,
        quick_seeds=2,
    ),
)
