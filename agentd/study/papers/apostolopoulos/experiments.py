"""The sweeps behind the paper's Figs. 2 to 9."""

from agentd.study.papers.apostolopoulos.search_cost import links_read
from agentd.study.papers.design import Axis, Experiment, Part, Plot
from agentd.study.papers.evidence import REFUSED

ACCEPTED = "bandwidth_acceptance"
OPEN, RESERVED = "no trunk reservation", "trunk reservation"
_REFUSED_TITLE = "bandwidth refused (%)"
_CLAMP_TITLE = "clamp-down (s)"
_POLICIES = {
    "E/25%": "{use: equal_class, size: 1250kbps}",
    "T/60%": "{use: threshold, change: 0.6}",
    "E/200%": "{use: equal_class, size: 10Mbps}",
    "X/200%/2": "{use: exponential_class, size: 10Mbps, factor: 2}",
}
_PATHS = {
    # On demand it would see its own links exactly, which neither `randomized` nor the paper's baseline does (§5).
    "widest-shortest": "{use: widest_shortest, compute: on_update}",
    "conservative": "{use: randomized, setting: conservative}",
    "aggressive": "{use: randomized, setting: aggressive}",
}
_SHORT = ("traffic.calls=1400", "traffic.warmup=900")
_STALE = "plugins.trigger={use: exponential_class, size: 10Mbps, factor: 2, hold_down: 600s}"


def _policies(*names: str) -> Axis:
    return Axis("policy", "plugins.trigger", {name: _POLICIES[name] for name in names})


def _clamp_downs(*seconds: int) -> Axis:
    return Axis("clamp_down", "plugins.trigger.hold_down", {f"{time} s": f"{time}s" for time in seconds})


def _paths(*names: str) -> Axis:
    return Axis("routing", "plugins.path", {name: _PATHS[name] for name in names})


def _static(name: str, lab: str, settings: tuple[str, ...] = (), quick: tuple[str, ...] = _SHORT) -> Part:
    only = Axis("policy", "plugins.path", {"static": "static"})
    return Part(name, lab, [only], settings=(*settings, "plugins.trigger=never"), quick=quick)


def _uniform(largest: str, load: float) -> tuple[str, ...]:
    return f"traffic.flows=[{{holding: 3m, bandwidth: [64kbps, {largest}]}}]", f"traffic.load={load}"


_TRIGGERS = Experiment(
    "triggers",
    "Triggers and clamp-down timers on isp, with hot spots (Figs. 3 and 4)",
    [
        Part("triggers", "isp.yaml", [_policies(*_POLICIES), _clamp_downs(0, 60, 600)], quick=_SHORT),
        _static("static", "isp.yaml"),
    ],
    [
        Plot("adverts.messages", "advert messages", "clamp_down", "policy", _CLAMP_TITLE, log=True),
        Plot(REFUSED, _REFUSED_TITLE, "clamp_down", "policy", _CLAMP_TITLE),
    ],
    seeds=6,
    quick_seeds=3,
)

_MESH = Experiment(
    "mesh",
    "Stale adverts against static routing on the mesh, with hot spots (Fig. 5)",
    [
        Part("mesh", "mesh.yaml", [_policies("T/60%", "E/200%", "X/200%/2"), _clamp_downs(600)], quick=_SHORT),
        _static("mesh-static", "mesh.yaml"),
    ],
    [Plot(REFUSED, _REFUSED_TITLE, "policy")],
    seeds=6,
    quick_seeds=3,
)

_RANDOM_OR_NOT = [_paths("widest-shortest", "conservative")]
_RANDOMIZED = Experiment(
    "randomized",
    "Randomized routing under X/200%/2 and a clamp-down of 600 s; aggressive on one network only (Figs. 6 and 7)",
    [
        Part("random-disjoint", "disjoint.yaml", [_paths(*_PATHS)], {"case": "disjoint"}, [_STALE], _SHORT),
        Part("random-isp", "isp.yaml", _RANDOM_OR_NOT, {"case": "isp, hot spots"}, [_STALE], _SHORT),
        Part(
            "random-uniform",
            "isp.yaml",
            _RANDOM_OR_NOT,
            {"case": "isp, uniform"},
            [_STALE, *_uniform("5Mbps", 0.6)],
            _SHORT,
        ),
        Part("random-mesh", "mesh.yaml", _RANDOM_OR_NOT, {"case": "mesh, hot spots"}, [_STALE], _SHORT),
    ],
    [Plot(REFUSED, _REFUSED_TITLE, "case", "routing")],
    seeds=6,
    quick_seeds=3,
)

_TRUNKS = Experiment(
    "trunk-reservation",
    "Trunk reservation on the mesh, with uniform requests of up to 1 Mb/s (Fig. 2)",
    [
        Part(
            "trunk-reservation",
            "mesh.yaml",
            [
                Axis("trunk_reservation", "plugins.admission", {OPEN: "capacity", RESERVED: "trunk_reservation"}),
                Axis("threshold", "plugins.trigger.change", {"T/10%": "0.1", "T/90%": "0.9"}),
            ],
            settings=(*_uniform("1Mbps", 0.95), "traffic.warmup=10000", "traffic.calls=8000"),
            quick=("traffic.warmup=5000", "traffic.calls=2000"),
        )
    ],
    [Plot(REFUSED, _REFUSED_TITLE, "threshold", "trunk_reservation")],
    seeds=5,
    quick_seeds=2,
)


def _computing(seconds: int) -> Part:
    ways = {"on demand": "on_demand", "periodically": "periodic", "on update": "on_update"}
    axes = [Axis("computed", "plugins.path.compute", ways)]
    settings = f"plugins.trigger.hold_down={seconds}s", f"plugins.path={{use: widest_shortest, period: {seconds}s}}"
    return Part(f"computing-{seconds}s", "isp.yaml", axes, {"clamp_down": f"{seconds} s"}, settings, _SHORT)


_PROCESSING = Experiment(
    "processing",
    "Pre-computed paths under T/60% on isp, with the clamp-down as their period (Figs. 8 and 9)",
    [_computing(60), _computing(600), Part("search-cost", "isp.yaml", analysis=links_read)],
    [
        Plot("path_computations", "searches", "clamp_down", "computed"),
        Plot("links_read", "links read by one search", "search"),
        Plot(REFUSED, _REFUSED_TITLE, "clamp_down", "computed"),
    ],
    seeds=6,
    quick_seeds=3,
)

# The paper's 192 Mb/s in place of 150, and the background in proportion.
_SMALL = (
    *(f"traffic.flows[{flow}].bandwidth=[64kbps, 1Mbps]" for flow in (0, 1)),
    "traffic.flows[0].rate=2/s",
    "traffic.flows[1].rate=7.9/s",
    "traffic.warmup=9000",
    "traffic.calls=15000",
)
_SMALL_AND_SHORT = ("traffic.warmup=6000", "traffic.calls=4000")
_SMALL_POLICIES = {
    "T/60%": "{use: threshold, change: 0.6, hold_down: 600s}",
    "X/200%/2": "{use: exponential_class, size: 2Mbps, factor: 2, hold_down: 600s}",
}
_SMALL_REQUESTS = Experiment(
    "small-requests",
    "Requests of up to 1 Mb/s on isp, with hot spots and a clamp-down of 600 s (Fig. 4c)",
    [
        Part("small", "isp.yaml", [Axis("policy", "plugins.trigger", _SMALL_POLICIES)], {}, _SMALL, _SMALL_AND_SHORT),
        _static("small-static", "isp.yaml", _SMALL, _SMALL_AND_SHORT),
    ],
    [Plot(REFUSED, _REFUSED_TITLE, "policy")],
    seeds=5,
    quick_seeds=2,
)

EXPERIMENTS = (_TRIGGERS, _MESH, _RANDOMIZED, _TRUNKS, _PROCESSING, _SMALL_REQUESTS)
