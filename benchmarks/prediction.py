"""What each crankback predictor saves or loses, on idle hierarchies under lossy aggregation."""

from collections import Counter

from agentd import api

SEEDS = range(3)
CALLS = 1_000
PREDICTORS = ("none", "linear", "decay", "convolution")
AGGREGATIONS = {
    "star": {"use": "star"},
    "full_mesh, noise 0.3": {"use": "full_mesh", "noise": 0.3},
}


def measure(aggregation: dict, predictor: str) -> Counter:
    flow = {"rate": "1/s", "holding": "0s", "bandwidth": "1Mbps", "max_delay": ["3ms", "9ms"]}
    lab = {
        "topology": {"import": "gabriel/200/0", "groups": [5, 4]},
        "plugins": {"aggregation": aggregation, "crankback": predictor, "path": "shortest_delay"},
        "traffic": {"calls": CALLS, "flows": [flow]},
    }
    sums: Counter = Counter()
    for seed in SEEDS:
        result = api.simulate(lab, seed=seed, oracle=True)
        sums.update(result["crankbacks"])
        sums.update(result["predictions"])
        sums.update(established=result["calls"]["established"], signals=result["signalling"]["messages"])
    return sums


def main() -> None:
    columns = ("established", "normal", "predicted", "false", "hops")
    print(f"{'aggregation':<22}{'predictor':<13}{''.join(f'{name:>12}' for name in columns)}    gain   loss  signals")
    for name, aggregation in AGGREGATIONS.items():
        plain = None
        for predictor in PREDICTORS:
            sums = measure(aggregation, predictor)
            plain = plain or sums
            counts = "".join(f"{sums[column]:>12}" for column in columns)
            shares = "".join(f"{sums[key] / len(SEEDS):>7.1%}" for key in ("gain", "loss"))
            print(f"{name:<22}{predictor:<13}{counts} {shares}{sums['signals'] / plain['signals'] - 1:>+9.1%}")
