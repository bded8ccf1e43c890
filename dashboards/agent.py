"""One agent: its calls, links, database, proportions and plugins."""

from dashboards import calls
from dashboards.pages import Line, choice, page
from dashboards.panels import PER_SECOND, SHARE, Json, graph, link, stat, timeline, worded
from dashboards.queries import Scope, link_named, ratio

AGENT = Scope('lab="$lab", node="$node"')
UP_OR_DOWN = {0: ("down", "red"), 1: ("up", "green")}
EACH_LINK = "neighbor, link"


def agent_page() -> Json:
    variables = [
        choice("node", "Agent", 'label_values(up{job="agentd", lab="$lab"}, node)'),
        choice("destination", "Proportions to", f"label_values({AGENT.series('route_share_ratio')}, destination)"),
    ]
    return page(
        "agentd-agent",
        "agentd: agent",
        AGENT,
        variables,
        [link("Overview", "/d/agentd-overview", with_variables=True)],
        Line(3, _headlines()),
        "Calls",
        Line(8, [calls.outcomes(AGENT), calls.causes(AGENT), calls.crankbacks(AGENT), calls.setup_time(AGENT)]),
        "Links",
        Line(8, _links()),
        Line(6, _adjacencies()),
        "Packets",
        Line(8, _packets()),
        "Database and leadership",
        Line(8, _database()),
        "Proportions to $destination",
        Line(8, _proportions()),
        "Plugins",
        Line(9, _plugins()),
        "Limits",
        Line(8, _limits()),
        "Process",
        Line(6, _process()),
    )


def _headlines() -> list[Json]:
    return [
        stat(
            "Agent", "Whether it answered the last scrape.", f"max({AGENT.common('up')})", mappings=worded(UP_OR_DOWN)
        ),
        stat("Uptime", "Since the agent last started.", f"time() - max({AGENT.series('start_time_seconds')})", "s"),
        stat(
            "Its file",
            "If the file was refused when last reread, the old settings stay, and the log says why.",
            f"min({AGENT.series('last_reload_successful')})",
            mappings=worded({0: ("refused", "red"), 1: ("in force", "green")}),
        ),
        stat(
            "Adjacencies down",
            "Links on which no neighbour is heard.",
            f"sum({AGENT.series('adjacency_up')} == bool 0)",
            steps=calls.ANY_IS_BAD,
        ),
        calls.blocking_now(AGENT),
        calls.active_calls(AGENT),
    ]


def _by_link(query: str) -> dict[str, str]:
    return {"{{name}}": link_named(query, "neighbor")}


def _links() -> list[Json]:
    capacity, reserved, advertised = (
        AGENT.total(f"link_{name}_bps", by=EACH_LINK) for name in ("capacity", "reserved", "advertised")
    )
    stale = f"({advertised} - ({capacity} - {reserved})) * {AGENT.total('adjacency_up', by=EACH_LINK)}"
    staleness = graph(
        "Advertised less free",
        "How stale each link's advert is. Above 0 it draws set-ups that will crank back; below, it turns calls away.",
        _by_link(stale),
        "bps",
    )
    del staleness["fieldConfig"]["defaults"]["min"]
    return [
        graph(
            "Utilisation",
            "Reserved bandwidth over capacity, outgoing, averaged over the window.",
            _by_link(AGENT.utilisation()),
            SHARE,
            max=1,
        ),
        graph("Reserved", "Outgoing bandwidth that calls hold, in transit too.", _by_link(reserved), "bps"),
        staleness,
        graph(
            "Set-ups stopped",
            "Set-ups that each outgoing link stopped.",
            _by_link(AGENT.rate("link_blocked_total", by=EACH_LINK)),
            PER_SECOND,
        ),
    ]


def _packets() -> list[Json]:
    def each_link(metric: str, *matchers: str) -> str:
        return link_named(AGENT.rate(metric, *matchers, by=f"{EACH_LINK}, traffic"), "neighbor")

    calls_sent, others_sent = (
        f"8 * {each_link('link_sent_bytes_total', kind)}" for kind in ('traffic="calls"', 'traffic="other"')
    )
    sending = AGENT.total("link_sent_bytes_total", by=EACH_LINK)
    reserved = link_named(f"({AGENT.total('link_reserved_bps', by=EACH_LINK)} and {sending})", "neighbor")
    absent: Json = {"noValue": "No data plane"}
    return [
        graph(
            "Carried and reserved",
            "What calls send by each outgoing link, beside what they hold. A call with no match sends nothing.",
            {"{{name}} carried": calls_sent, "{{name}} reserved": reserved},
            "bps",
            **absent,
        ),
        graph(
            "Other traffic",
            "Packets of no call, which get what calls leave.",
            {"{{name}}": others_sent},
            "bps",
            **absent,
        ),
        graph(
            "Packets dropped",
            "calls: a call sent more than it reserved. other: the link was full.",
            {"{{name}} {{traffic}}": each_link("link_dropped_packets_total")},
            PER_SECOND,
            **absent,
        ),
    ]


def _adjacencies() -> list[Json]:
    up = link_named(AGENT.total("adjacency_up", by=EACH_LINK), "neighbor")
    troubles = {
        "falls": AGENT.rate("adjacency_falls_total"),
        "bad messages": AGENT.rate("bad_messages_total"),
        "refused streams": AGENT.rate("streams_refused_total"),
        "name clashes": AGENT.rate("name_clashes_total"),
        "undecodable summaries": AGENT.rate("summaries_undecodable_total"),
    }
    return [
        timeline("Adjacencies", "Whether each neighbour is heard.", "{{name}}", up, UP_OR_DOWN),
        graph(
            "Trouble with peers", "All are 0 in a healthy lab. The agent's log has the details.", troubles, PER_SECOND
        ),
    ]


def _database() -> list[Json]:
    held, size = (AGENT.total(f"database_{name}", by="kind") for name in ("adverts", "bytes"))
    about = "node: the routers of its own group. summary and variant: other groups."
    return [
        graph("Adverts held", about, {"{{kind}}": held}, "short", stacked=True, decimals=0),
        graph(
            "Database size", "The adverts held, at their size on the wire.", {"{{kind}}": size}, "bytes", stacked=True
        ),
        calls.adverts(AGENT),
        timeline(
            "Leadership",
            "The groups that this node is in. A leader writes its group's summary.",
            "{{group}}",
            AGENT.total("leader", by="group"),
            {0: ("member", "gray"), 1: ("leader", "blue")},
            noValue="No groups",
        ),
    ]


def _proportions() -> list[Json]:
    def routes(title: str, about: str, metric: str, unit: str, *, stacked: bool = False) -> Json:
        query = AGENT.total(f"route_{metric}", 'destination="$destination"', by="candidate, path")
        lines = {"{{candidate}}: {{path}}": query}
        return graph(title, about, lines, unit, stacked=stacked, noValue="No proportioning plugin reports this")

    return [
        routes("Shares", "The share of calls that each candidate route is dealt.", "share_ratio", SHARE, stacked=True),
        routes("Blocking by route", "The blocking that this source has seen on each.", "blocking_ratio", SHARE),
        routes(
            "Virtual capacity",
            "In calls: the capacity at which Erlang's formula gives the blocking that this source has seen.",
            "virtual_capacity",
            "short",
        ),
    ]


def _plugins() -> list[Json]:
    time, questions, errors = (AGENT.rate(f"plugin_{name}_total", by="kind") for name in ("seconds", "calls", "errors"))
    return [
        calls.plugins_in_force(AGENT, calls.PLUGIN_COLUMNS),
        graph(
            "Time in plugins",
            "The share of wall time spent in each kind. The agent does nothing else meanwhile, but for the dataplane.",
            {"{{kind}}": time},
            SHARE,
            stacked=True,
        ),
        graph("Time for an answer", "The mean, for each kind.", {"{{kind}}": ratio(time, questions)}, "s"),
        graph(
            "Plugin errors",
            "Questions that the default plugin had to answer instead. The agent's log has the traceback.",
            {"{{kind}}": errors},
            PER_SECOND,
        ),
    ]


def _limits() -> list[Json]:
    used, limit = AGENT.total("limit_used", by="limit"), AGENT.total("limit", by="limit")
    return [
        graph(
            "Limits taken",
            "How much of each of the `limits` is in use; of one that holds for each link or watcher, at the worst.",
            {"{{limit}}": f"{used} / {limit}"},
            SHARE,
        ),
        graph(
            "Refused at a limit",
            "The agent's log has the details. What gRPC refuses unread is not counted: see the event loop's CPU.",
            {"{{limit}}": AGENT.rate("limit_refusals_total", by="limit")},
            PER_SECOND,
        ),
        graph(
            "Leases run out",
            "Calls that ended because their client stopped renewing them.",
            {"leases": AGENT.rate("leases_expired_total")},
            PER_SECOND,
        ),
    ]


def _process() -> list[Json]:
    cpu = f"sum(rate({AGENT.common('process_cpu_seconds_total')}[$window]))"
    memory = f"sum({AGENT.common('process_resident_memory_bytes')})"
    return [
        graph(
            "CPU",
            "Of one core, which is all that the event loop can use.",
            {"process": cpu, "event loop": AGENT.rate("loop_cpu_seconds_total")},
            SHARE,
        ),
        graph("Memory", "The resident set.", {"resident": memory}, "bytes", noValue="Linux only"),
    ]
