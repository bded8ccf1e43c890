"""Routing from a source's own blocking counts, beside the optimum and beside routing on adverts."""

from agentd import api

BACKBONE = "topozoo/Internetmci"
LOAD = 0.5
CALLS, WARMUP = 20_000, 25_000


def backbone(**plugins: object) -> dict:
    """Links hold 20 calls, as in Nelakuditi's study, and a call has one try."""
    return {
        "topology": {"import": BACKBONE, "defaults": {"capacity": "20Mbps"}},
        "plugins": {"trigger": "never", **plugins},
        "signalling": {"max_crankbacks": 0},
        "traffic": {
            "load": LOAD,
            "calls": CALLS,
            "warmup": WARMUP,
            "flows": [{"from": "any", "to": "any", "holding": "60s", "bandwidth": "1Mbps"}],
        },
    }


def show(label: str, lab: dict, *settings: str) -> None:
    result = api.simulate(lab, settings=settings)
    print(f"{label:<44}{result['blocking']:>9.4f}{result['adverts']['messages']:>11,}", flush=True)


def main() -> None:
    print(f"{BACKBONE} at load {LOAD}; {CALLS:,} calls of 60s after {WARMUP:,}; the same calls in every row")
    print(f"{'':<44}{'blocking':>9}{'adverts':>11}")
    for extra in (0, 1):
        routes = f"shortest + {extra}"
        best = api.optimum(backbone(), extra_hops=extra)
        print(f"{f'optimum, computed, {routes}':<44}{best['blocking']:>9.4f}")
        show(f"fixed, the optimum's, {routes}", backbone(proportioning={"use": "fixed", "routes": best["routes"]}))
        if not extra:
            show(f"fixed, equal shares, {routes}", backbone(proportioning="fixed"))
        for scheme in ("vlm", "vpm", "vpe"):
            show(f"{scheme}, {routes}", backbone(proportioning={"use": scheme, "extra_hops": extra}))
    for label, trigger in (
        ("fresh: on a change of 50%", "threshold"),
        ("stale: every 60s", {"use": "periodic", "period": "60s"}),
        ("stale: every 300s", {"use": "periodic", "period": "300s"}),
    ):
        show(f"widest_shortest, {label}", backbone(trigger=trigger))
