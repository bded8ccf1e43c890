"""Does trunk reservation help a backbone, and which link would it miss most? It needs pandas.

    python examples/compare.py results

The report and its figures go in that folder.
"""

import argparse

import pandas as pd

from agentd import api

LAB = {
    "name": "Abilene",
    "topology": {"import": "topozoo/Abilene", "defaults": {"capacity": "100Mbps"}},
    "plugins": {"trigger": {"use": "threshold", "hold_down": "1s"}},
    "traffic": {"calls": 400, "warmup": 100, "load": 0.4, "flows": [{"holding": "2s", "bandwidth": "10Mbps"}]},
}


def compare_admission(out: str) -> None:
    vary: dict[str, list[object]] = {"plugins.admission": ["capacity", "trunk_reservation"], "traffic.load": [0.4, 0.6]}
    table = pd.json_normalize(api.sweep(LAB, vary, seeds=3, out=out))
    table = table.rename(columns={"settings.plugins.admission": "admission", "settings.traffic.load": "load"})
    print(table.pivot(index="load", columns="admission", values="blocking").round(3), end="\n\n")
    for row in table.dropna(subset="blocking_diff").itertuples():
        change = f"{100 * abs(row.blocking_diff):.1f} ± {100 * row.blocking_diff_ci:.1f} points"
        doubt = ", which may be chance" if abs(row.blocking_diff) <= row.blocking_diff_ci else ""
        print(
            f"At load {row.load}, {row.admission} blocks {change} {'more' if row.blocking_diff > 0 else 'less'}{doubt}."
        )


def find_weakest_links() -> None:
    failures = pd.DataFrame(api.whatif(LAB, only="links")).set_index("failure")
    print(f"\n{failures[['baseline_blocking', 'blocking', 'rerouted', 'dropped']].head(3).round(3)}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("out", help="the folder for the report")
    compare_admission(parser.parse_args().out)
    find_weakest_links()
