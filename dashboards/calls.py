"""The panels that both dashboards have, for a whole lab or for one agent."""

from dashboards.panels import PER_SECOND, SHARE, Json, graph, stat, table
from dashboards.queries import Scope

BLOCKING_STEPS = ((0.05, "orange"), (0.2, "red"))
ANY_IS_BAD = ((1, "red"),)
PLUGIN_COLUMNS = {"kind": "Kind", "plugin": "Plugin", "options": "Options"}


def blocking_now(scope: Scope) -> Json:
    about = "Blocked calls over all calls, in the window. A call counts once, at its source."
    return stat("Blocking now", about, scope.blocking(), SHARE, BLOCKING_STEPS)


def active_calls(scope: Scope) -> Json:
    return stat("Active calls", "Calls that have not ended, counted at their sources.", scope.total("calls_active"))


def outcomes(scope: Scope) -> Json:
    lines = {
        "{{outcome}}": scope.rate("calls_total", by="outcome"),
        "rerouted": scope.rate("calls_rerouted_total"),
        "dropped": scope.rate("calls_dropped_total"),
    }
    about = "New calls by first outcome, and calls that lost their path later: rerouted, or dropped for good."
    return graph("Calls", about, lines, PER_SECOND)


def causes(scope: Scope) -> Json:
    about = (
        "no_route: the source knew of no route that fits. bandwidth: a link was fuller than advertised. "
        "admission: a link's plugin refused. bound: no route kept the delay, jitter or cost. "
        "overload: a node was at one of its limits. unreachable, link_down, timeout and dataplane point to a fault."
    )
    lines = {"{{cause}}": scope.rate("calls_blocked_total", by="cause")}
    return graph("Why calls block", about, lines, PER_SECOND, stacked=True)


def crankbacks(scope: Scope) -> Json:
    about = (
        "Set-ups that turned back, counted where they turned. normal: a link or a bound really failed. "
        "predicted: the crankback plugin expected a failure. Stale adverts and coarse summaries cause more."
    )
    return graph("Crankbacks", about, {"{{kind}}": scope.rate("crankbacks_total", by="kind")}, PER_SECOND, stacked=True)


def setup_time(scope: Scope) -> Json:
    lines = {"mean": scope.mean_setup_time(), "median": scope.setup_time(0.5), "p99": scope.setup_time(0.99)}
    about = "From request to CONNECT, for established calls. The median and p99 are estimated from buckets."
    return graph("Set-up time", about, lines, "s", noValue="No call was established")


def adverts(scope: Scope) -> Json:
    lines = {"sent": scope.rate("adverts_sent_total"), "written": scope.rate("adverts_written_total")}
    about = "written: new adverts. sent: copies flooded, one for each link. The trigger plugin sets the pace."
    return graph("Adverts", about, lines, PER_SECOND)


def plugins_in_force(scope: Scope, columns: dict[str, str]) -> Json:
    about = "With the options that differ from their defaults. A purple mark on the graphs is a swap."
    return table("Plugins in force", about, scope.plugins(), columns)
