"""Private. The built-in algorithms, registered like anyone else's, and imported only when chosen."""

from agentd.plugin import hookimpl


def _classes(kind: str, *names: str) -> dict[str, str]:
    """The plugin `a_b` is the class `AB` in the module `a_b` of its kind's folder."""
    return {name: f"{__name__}.{kind}.{name}:{name.title().replace('_', '')}" for name in names}


@hookimpl
def agentd_aggregation() -> dict[str, str]:
    return _classes(
        "aggregation",
        "full_mesh",
        "simple_node",
        "star",
        "quasi_stars",
        "source_simple_node",
        "source_star",
        "spanning_tree",
        "merged_star",
        "spanner",
        "shufflenet",
    )


@hookimpl
def agentd_trigger() -> dict[str, str]:
    return _classes("trigger", "threshold", "equal_class", "exponential_class", "periodic", "never")


@hookimpl
def agentd_path() -> dict[str, str]:
    return _classes("path", "widest_shortest", "static", "randomized", "shortest_delay", "jaffe", "exact", "priced")


@hookimpl
def agentd_proportioning() -> dict[str, str]:
    return {
        "none": f"{__name__}.proportioning.none:NoProportioning",
        **_classes("proportioning", "vlm", "vpm", "vpe", "fixed"),
    }


@hookimpl
def agentd_crankback() -> dict[str, str]:
    return {
        "none": f"{__name__}.crankback.none:NoPrediction",
        **_classes("crankback", "linear", "decay", "convolution"),
    }


@hookimpl
def agentd_admission() -> dict[str, str]:
    return _classes("admission", "capacity", "trunk_reservation", "priced")


@hookimpl
def agentd_dataplane() -> dict[str, str]:
    return {"none": f"{__name__}.dataplane.none:NoDataplane", **_classes("dataplane", "linux")}
