"""A whole lab: how its calls fare, what that costs, and what each swap changed."""

from dashboards import calls
from dashboards.lab_map import BUSY, FULL, lab_map
from dashboards.pages import Line, page
from dashboards.panels import PER_SECOND, SHARE, Json, bars, graph, link, stat, table, timeline
from dashboards.queries import Scope, link_named

LAB = Scope('lab="$lab"')
MOST_LINKS = 8


def overview() -> Json:
    return page(
        "agentd-overview",
        "agentd: overview",
        LAB,
        [],
        [link("Agents", "/d/agentd-agent", with_variables=True)],
        Line(3, _headlines()),
        Line(
            9,
            [
                _blocking(),
                calls.crankbacks(LAB),
                calls.plugins_in_force(LAB, calls.PLUGIN_COLUMNS | {"Value": "Agents"}),
            ],
        ),
        Line(8, [calls.causes(LAB), calls.adverts(LAB), calls.setup_time(LAB)]),
        Line(8, [_acceptance(), calls.outcomes(LAB), _plugin_history()]),
        "Network",
        Line(18, [lab_map(LAB), [_busiest_links(), _blocking_links()]]),
        "Overhead",
        Line(7, _overhead()),
        "Agents",
        Line(14, [_sources(), _alerts()]),
    )


def _headlines() -> list[Json]:
    dropped = f"round(sum(increase({LAB.series('calls_dropped_total')}[$__range])))"
    # Each end reports its own direction, and a dead agent reports none.
    down = (
        f"({LAB.series('adjacency_up')} == bool 0) * on (node, neighbor, link) group_right () {LAB.series('link_info')}"
    )
    return [
        calls.blocking_now(LAB),
        stat(
            "Blocking in range",
            "Blocked calls over all calls, in the whole time range. Unlike a run's result, it counts the warm-up.",
            LAB.blocking(over="$__range"),
            SHARE,
            calls.BLOCKING_STEPS,
        ),
        stat("Bandwidth accepted", "Established over requested bandwidth, in the window.", LAB.acceptance(), SHARE),
        stat("Offered calls", "New calls, established or blocked.", LAB.rate("calls_total"), PER_SECOND, decimals=1),
        calls.active_calls(LAB),
        stat(
            "Dropped in range",
            "Calls that lost their path for good, in the whole time range. A swap drops none.",
            dropped,
            steps=calls.ANY_IS_BAD,
        ),
        stat(
            "Agents down",
            "Agents that did not answer the last scrape.",
            f"sum({LAB.common('up')} == bool 0)",
            steps=calls.ANY_IS_BAD,
        ),
        stat(
            "Links down",
            "Links whose adjacency is down at either end.",
            f"sum(max by (first, second, link) ({down}))",
            steps=calls.ANY_IS_BAD,
        ),
    ]


def _blocking() -> Json:
    lines = {"over $window": LAB.blocking(), "over a minute": LAB.blocking(over="1m")}
    about = "Blocked calls over all calls. The short window shows a swap at once, and the minute shows if it is noise."
    return graph("Blocking", about, lines, SHARE)


def _acceptance() -> Json:
    lines = {"bandwidth": LAB.acceptance(), "calls": f"1 - {LAB.blocking()}"}
    about = "The share that was established. Bandwidth falls below calls when large calls are the ones blocked."
    return graph("Bandwidth acceptance", about, lines, SHARE, max=1)


def _plugin_history() -> Json:
    about = "When each plugin was in force, and on how many agents."
    return timeline("Plugins over time", about, "{{kind}}: {{plugin}} {{options}}", LAB.plugins(), {})


def _top_links(query: str) -> str:
    return f"sort_desc({link_named(f'topk({MOST_LINKS}, {query})', 'node', 'neighbor')})"


def _busiest_links() -> Json:
    about = "Reserved bandwidth over capacity in one direction, averaged over the window. Click for the agent."
    steps = ((BUSY, "yellow"), (FULL, "orange"))
    return bars(
        "Busiest links", about, "{{name}}", _top_links(LAB.utilisation()), SHARE, steps, max=1, links=_to_agent()
    )


def _blocking_links() -> Json:
    stopped = LAB.rate("link_blocked_total", by="node, neighbor, link")
    about = "Set-ups that a link stopped, whether or not they then found another way. Click for the agent."
    return bars(
        "Links that stop set-ups",
        about,
        "{{name}}",
        _top_links(f"{stopped} > 0"),
        PER_SECOND,
        ((0, "orange"),),
        links=_to_agent(),
        noValue="None",
    )


def _overhead() -> list[Json]:
    traffic = {
        "adverts": f"8 * {LAB.rate('advert_sent_bytes_total')}",
        "signalling": f"8 * {LAB.rate('signal_sent_bytes_total')}",
    }
    return [
        graph("Protocol traffic", "Messages sent on all links, without gRPC's and TCP's headers.", traffic, "bps"),
        graph(
            "Summary size",
            "What each group's leader advertises of it, with all variants. The aggregation plugin decides this.",
            {"{{group}}": f"max by (group) ({LAB.series('summary_bytes')})"},
            "bytes",
            noValue="No groups",
        ),
        graph(
            "Path searches",
            "Searches made by the path plugins. Precomputed and proportioned routes need fewer.",
            {"searches": LAB.rate("path_computations_total")},
            PER_SECOND,
        ),
        graph(
            "Links reserved in vain",
            "Reservations made for set-ups that came back. Predicted crankback tries to save these.",
            {"links": LAB.rate("crankback_hops_total")},
            PER_SECOND,
        ),
    ]


def _sources() -> Json:
    return bars(
        "Blocking by source",
        "The blocking of each agent's own calls, in the window. Click for the agent.",
        "{{node}}",
        f"sort_desc({LAB.blocking(by='node')})",
        SHARE,
        calls.BLOCKING_STEPS,
        max=1,
        links=_to_agent(),
    )


def _alerts() -> Json:
    columns = {"alertname": "Alert", "alertstate": "State", "severity": "Severity", "node": "Node", "neighbor": "To"}
    about = "Prometheus's alerts for this lab. One that is pending has not yet lasted long enough to fire."
    return table("Alerts", about, f"ALERTS{{{LAB.matchers}}}", columns, noValue="None")


def _to_agent() -> list[Json]:
    variables = "${lab:queryparam}&${window:queryparam}&var-node=${__field.labels.node}&${__url_time_range}"
    return [link("Open ${__field.labels.node}", f"/d/agentd-agent?{variables}")]
