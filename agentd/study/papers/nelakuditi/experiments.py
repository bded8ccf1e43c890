"""The paper's Figs. 4 and 6, and simulations of what it only computes or argues."""

from agentd.study.papers.design import Axis, Experiment, Part, Plot
from agentd.study.papers.nelakuditi.analyses import ROUNDS, iterations, optimum

LAST = str(ROUNDS)
MINHOP, ALTERNATIVES = "minhop", "minhop + 1"
SHARED, APART = "shares in common", "shares for each size"
_BLOCKING = "blocking (%)"
_SCHEMES = {"vlm": "{use: vlm}", "vpm": "{use: vpm}", "vpe": "{use: vpe, equalize: rates}"}
_PSI = Axis("psi", "plugins.proportioning.reservation", {"0%": "0", "5%": "0.05", "10%": "0.1", "15%": "0.15"})


def _schemes(*names: str) -> Axis:
    return Axis("scheme", "plugins.proportioning", {name: _SCHEMES[name] for name in names})


def _optimum(name: str) -> Part:
    return Part(name, "minisp.yaml", labels={"scheme": "optimum"}, analysis=optimum)


EXPERIMENTS = (
    Experiment(
        "convergence",
        "Convergence on minhop paths at a load of 0.6, computed (Fig. 4a)",
        [Part("convergence", "minisp.yaml", [_schemes("vlm", "vpm")], analysis=iterations), _optimum("optimum")],
        [Plot("blocking", _BLOCKING, "round", "scheme", "iterations")],
        seeds=5,
        quick_seeds=2,
    ),
    Experiment(
        "reservation",
        "Localized trunk reservation, with paths of one hop more, computed (Figs. 4b and 4c)",
        [
            Part(
                "reservation",
                "minisp.yaml",
                [_schemes("vlm", "vpm"), _PSI],
                settings=["plugins.proportioning.extra_hops=1"],
                analysis=iterations,
            )
        ],
        [Plot("blocking", f"blocking after {LAST} iterations (%)", "psi", "scheme", "ψ (%)", {"round": LAST})],
        seeds=4,
        quick_seeds=2,
    ),
    Experiment(
        "equalization",
        "Equalizing blocking rates against minimizing, with ψ = 10%, computed (Fig. 6)",
        [
            Part(
                "equalization",
                "minisp.yaml",
                [
                    Axis("load", "traffic.load", {"0.5": "0.5", "0.6": "0.6"}),
                    Axis("paths", "plugins.proportioning.extra_hops", {MINHOP: "0", ALTERNATIVES: "1"}),
                    _schemes("vpm", "vpe"),
                ],
                analysis=iterations,
            )
        ],
        [
            Plot(
                "blocking",
                f"blocking on {paths} paths (%)",
                "load",
                "scheme",
                "load ρ",
                {"round": LAST, "paths": paths},
            )
            for paths in (MINHOP, ALTERNATIVES)
        ],
        seeds=4,
        quick_seeds=2,
    ),
    Experiment(
        "simulated",
        "The schemes learning from their own counts, on minhop paths at a load of 0.6",
        [
            Part(
                "simulated",
                "minisp.yaml",
                [_schemes(*_SCHEMES)],
                settings=["plugins.proportioning.dealing=random"],
                quick=["traffic.warmup=3000", "traffic.calls=3000"],
            ),
            _optimum("simulated-optimum"),
        ],
        [Plot("blocking", _BLOCKING, "scheme")],
        seeds=6,
        quick_seeds=2,
    ),
    Experiment(
        "two-sizes",
        "Calls of 1 and 4 units under vpe, simulated (§IV-B)",
        [
            Part(
                "two-sizes",
                "two-sizes.yaml",
                [Axis("classes", "traffic.flows[1].from", {SHARED: "Any", APART: "Large"})],
                quick=["traffic.warmup=2000", "traffic.calls=4000"],
            )
        ],
        [Plot("blocking", _BLOCKING, "classes")],
        seeds=10,
        quick_seeds=3,
    ),
)
