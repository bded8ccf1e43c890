"""The numbers of a result that a sweep compares."""

from collections.abc import Callable

from agentd.model.calls import Cause
from agentd.network.result import Result

Measure = str | Callable[[Result], float]
"""A name of `measures`, or a function of the result."""


def measures(result: Result) -> dict[str, float]:
    """Shares are from 0 to 1, and times in seconds. Rates let runs of different lengths be compared."""
    calls, crankbacks, adverts = result["calls"], result["crankbacks"], result["adverts"]
    utilisations = [link["utilisation"] for link in result["links"]]

    def per_call(amount: float) -> float:
        return amount / calls["requested"] if calls["requested"] else 0.0

    def per_second(amount: float) -> float:
        return amount / result["duration"] if result["duration"] else 0.0

    found = {
        "blocking": result["blocking"],
        "bandwidth_acceptance": result["bandwidth_acceptance"],
        **{f"blocked_{cause}": per_call(result["blocked_by"].get(cause, 0)) for cause in Cause},
        "crankback_rate": result["crankback_rate"],
        "crankbacks_per_call": per_call(crankbacks["normal"] + crankbacks["predicted"]),
        "wasted_hops_per_call": per_call(crankbacks["hops"]),
        "setup_time_mean": result["setup_time"]["mean"],
        "setup_time_p99": result["setup_time"]["p99"],
        "longer_paths": result["longer_paths"],
        "adverts_per_second": per_second(adverts["messages"]),
        "advert_bytes_per_second": per_second(adverts["bytes"]),
        "signals_per_call": per_call(result["signalling"]["messages"]),
        "path_computations_per_call": per_call(result["path_computations"]),
        "utilisation_mean": sum(utilisations) / len(utilisations),
        "utilisation_max": max(utilisations),
        "requested": calls["requested"],
        "rerouted": calls["rerouted"],
        "dropped": calls["dropped"],
    }
    return found | {"success_rate": result["success_rate"]} if "success_rate" in result else found


def measure_of(result: Result, measure: Measure) -> float:
    return measure(result) if callable(measure) else measures(result)[measure]
