"""Results, traces and outcomes, for people."""

from typing import Any

from agentd.cli.output import bandwidth, count, duration, path, say, table

BUSIEST = 5

CAUSES = {
    "no_route": "no known route has that bandwidth free within the bounds",
    "unreachable": "the destination is unknown, or no path leads to it",
    "bandwidth": "a link on the route was too full",
    "admission": "a link's admission plugin refused it",
    "bound": "no route that was tried kept the bounds",
    "link_down": "a link on the route failed",
    "timeout": "no answer came within setup_timeout",
    "overload": "a node was at one of its limits",
    "dataplane": "a node could not install its packets' path",
    "lease": "its lease ran out",
}
VERBS = {
    "crankback": "cranks back",
    "predicted": "predicts a failure, and cranks back",
    "refused": "cannot use its own link",
    "blocked": "gives up",
}


def result(result: dict[str, Any]) -> None:
    calls, crankbacks = result["calls"], result["crankbacks"]
    causes = ", ".join(f"{number} {cause}" for cause, number in result["blocked_by"].items())
    rows = [
        (
            "calls",
            f"{calls['requested']:,} requested, {calls['established']:,} established, {calls['blocked']:,} blocked",
        ),
        ("blocking", f"{result['blocking']:.2%}" + (f" ({causes})" if causes else "")),
        ("bandwidth accepted", f"{result['bandwidth_acceptance']:.2%}"),
        (
            "crankbacks",
            f"{crankbacks['normal'] + crankbacks['predicted']:,} ({count(calls['cranked_back'], 'call')} cranked back, "
            f"{count(crankbacks['hops'], 'link')} reserved in vain)",
        ),
    ]
    if "feasible" in calls:
        rates = f"success rate {result['success_rate']:.2%}, crankback rate {result['crankback_rate']:.2%}"
        rows.append(("oracle", f"{calls['feasible']:,} feasible: {rates}"))
    if crankbacks["predicted"]:
        judged = result.get("predictions")
        verdict = (
            judged and f", {judged['false']:,} of them false: gain {judged['gain']:.1%}, loss {judged['loss']:.1%}"
        )
        rows.append(("predicted", f"{count(crankbacks['predicted'], 'crankback')}{verdict or ''}"))
    if calls["rerouted"] or calls["dropped"]:
        rows.append(("after failures", f"{calls['rerouted']:,} rerouted, {calls['dropped']:,} dropped"))
    computations = count(result["path_computations"], "computation")
    rows.append(("paths", f"{result['longer_paths']:.1%} longer than the shortest, {computations}"))
    times = result["setup_time"]
    rows.append(("set-up time", f"mean {duration(times['mean'])}, p99 {duration(times['p99'])}"))
    for name in ("adverts", "signalling"):
        rows.append((name, f"{count(result[name]['messages'], 'message')}, {count(result[name]['bytes'], 'byte')}"))
    rows.append(("leaked bandwidth", str(bandwidth(result["leaked_bandwidth"]))))
    table(("", ""), rows)
    if len(result["flows"]) > 1:
        say()
        flows = enumerate(result["flows"])
        table(
            ("flow", ">requested", ">blocked"),
            ((index, flow["requested"], flow["blocked"]) for index, flow in flows),
        )
    say()
    busiest = sorted(result["links"], key=lambda link: (-link["utilisation"], -link["blocked"]))[:BUSIEST]
    table(
        ("busiest links", ">utilisation", ">blocked"),
        (
            (link_name(link["from"], link["to"], link["id"]), f"{link['utilisation']:.1%}", link["blocked"])
            for link in busiest
        ),
    )


def link_name(tail: str, head: str, link_id: str | None) -> str:
    return f"{tail} > {head}" + ("" if link_id in (None, "0") else f" [{link_id}]")


def outcome(outcome: dict[str, Any], destination: str) -> None:
    after = f" after {count(outcome['crankbacks'], 'crankback')}" if outcome["crankbacks"] else ""
    if outcome["established"]:
        call = f"call {outcome['id']} " if "id" in outcome else ""
        say(f"{call}established{after}: {path(outcome['path'])}, delay {duration(outcome['delay'])}")
    else:
        cause, hint = outcome["cause"], f"; {outcome['hint']}" if "hint" in outcome else ""
        say(f"call to {destination} blocked{after} ({cause}): {CAUSES.get(cause, cause)}{hint}")


def trace(trace: dict[str, Any], destination: str) -> None:
    rows: list[tuple[object, ...]] = []
    for step in trace["steps"]:
        first, *rest = _step(step)
        rows += [(duration(step["time"]), step["node"], first), *(("", "", f"  {line}") for line in rest)]
    table((">time", "node", "does"), rows, empty="")
    say()
    outcome(trace, destination)


def _step(step: dict[str, Any]) -> list[str]:
    match step["action"]:
        case "route" | "expand":
            return [_choice(step), *map(_transit_list, step["stack"])]
        case "setup":
            return [f"reserves, and sends SETUP to {step['to']} ({duration(step['spent']['delay'])} spent)"]
        case "connect":
            return [f"sends CONNECT to {step['to']}"]
        case "release" if "cause" in step:
            verdict = f"{'predicted ' * step['predicted']}{step['cause']} at {step['step']}"
            return [
                f"sends RELEASE to {step['to']}: {verdict}",
                *(f"needs {_expected(need)}" for need in step["needs"]),
            ]
        case "release":
            return [f"sends RELEASE to {step['to']}"]
    figures = [f"{bandwidth(step[key])} {key}" for key in ("advertised", "free") if step[key] is not None]
    place = f" at {step['step']}" if step["step"] else ""
    return [f"{VERBS[step['action']]}: {step['cause']}{place}" + (f" ({', '.join(figures)})" if figures else "")]


def _choice(step: dict[str, Any]) -> str:
    if step["action"] == "expand":
        return f"expands {step['step']}; the stack is now:"
    return "chooses a route:" if step["prediction"] else "chooses a route, with prediction off:"


def _transit_list(dtl: dict[str, Any]) -> str:
    quotas = []
    for metric, figures in dtl["quotas"].items():
        shown = str if metric == "cost" else duration
        quotas.append(f"{metric} {shown(figures['spent'])} of quota {shown(figures['quota'])}")
    spent = f" [{', '.join(quotas)}]" if quotas else ""
    return f"{dtl['group'] or 'root'}{spent}: {', '.join(map(_expected, dtl['steps']))}"


def _expected(step: dict[str, Any]) -> str:
    if step["kind"] == "last_leg" and not (step["delay"] or step["cost"]):
        return str(step["step"])
    jitter = f", jitter {duration(step['jitter'])}" if step["jitter"] else ""
    return f"{step['step']} ({duration(step['delay'])}{jitter}, cost {step['cost']})"
