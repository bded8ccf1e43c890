"""The samples of `lab top`, for people: a screen that is redrawn, or lines for a pipe."""

import sys
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import groupby
from operator import itemgetter
from typing import Any

from agentd.cli.describe_runs import link_name
from agentd.cli.output import count, duration, first_few, printable, say
from agentd.lab.starvation import starvation

Sample = dict[str, Any]
Display = Callable[[Sample], None]
Line = tuple[str, str]
"""Text, and its style."""

MOST_NAMES = 4
MOST_HISTORY = 200
BAR_WIDTH = 20

_ROW = "{:>6}  {:>7}  {:>8}  {:>8}  {:>12}  {:>9}  {:>7}  {:>9}"  # 80 columns
_HEADINGS = _ROW.format("time", "calls/s", "blocking", "accepted", "crankbacks/s", "predicted", "set-up", "adverts/s")


@contextmanager
def lines() -> Iterator[Display]:
    """A row for each sample. Lines that start with `#` tell of plugins and faults."""
    before: Sample | None = None

    def show(sample: Sample) -> None:
        nonlocal before
        if before is None:
            for plugin in sample["plugins"]:
                say(f"# {plugin['kind']}: {_setting(plugin)} {_where(plugin['nodes'], sample)}")
            say(f"{_HEADINGS}  busiest link")
        for text, _ in _news(before, sample):
            say(f"# {text}")
        busiest = [f"  {_link(link)} {link['utilisation']:.0%}" for link in sample["links"][:1]]
        say(_row(sample) + "".join(busiest))
        sys.stdout.flush()
        before = sample

    yield show


@contextmanager
def screen() -> Iterator[Display]:
    """The last picture stays on the terminal."""
    from rich.live import Live  # an agent is the smaller for not loading this
    from rich.text import Text

    history: deque[Line] = deque(maxlen=MOST_HISTORY)
    before: Sample | None = None

    def show(sample: Sample) -> None:
        nonlocal before
        history.extend([*_news(before, sample), (_row(sample), "")])
        before = sample
        head = [*_summary(sample), ("", ""), *_plugins(sample), ("", ""), *_busiest(sample), ("", "")]
        room = max(1, live.console.height - len(head) - 2)
        shown = [*head, (_HEADINGS, "bold"), *list(history)[-room:]]
        picture = Text("\n", no_wrap=True, overflow="ellipsis").join(
            Text(printable(text), style) for text, style in shown
        )
        live.update(picture, refresh=True)

    with Live(Text("taking the first sample", "dim"), auto_refresh=False, vertical_overflow="crop") as live:
        try:
            yield show
        finally:
            if before is None:
                live.transient = True


def _row(sample: Sample) -> str:
    def rate(number: int) -> str:
        return f"{number / sample['window']:,.1f}"

    calls, mean = sample["calls"]["requested"], sample["setup_time"]["mean"]
    predicted = sample["crankbacks"]["predicted"]
    crankbacks = sample["crankbacks"]["normal"] + predicted
    return _ROW.format(
        f"{sample['time']:.0f}s",
        rate(calls),
        f"{sample['blocking']:.1%}" if calls else "-",
        f"{sample['bandwidth_acceptance']:.1%}" if calls else "-",
        rate(crankbacks),
        f"{predicted / crankbacks:.0%}" if crankbacks else "-",
        "-" if mean is None else f"{1000 * mean:.1f}ms",
        rate(sample["adverts"]["messages"]),
    )


def _news(before: Sample | None, sample: Sample) -> Iterator[Line]:
    for swap in sample["swaps"]:
        if swap["time"] == sample["time"]:
            change = f"{_setting(swap['was'])} -> {_setting(swap)}"
            yield f"swap: {swap['kind']} {change} {_where(swap['nodes'], sample)}", "bold magenta"
    was_down, down = _down(before) if before else [], _down(sample)
    if risen := [name for name in was_down if name not in down]:
        yield f"up: {first_few(risen)}", "green"
    if fallen := [name for name in down if name not in was_down]:
        yield f"down: {first_few(fallen)}", "red"
    if (starved := starvation(sample)) and not (before and starvation(before)):
        yield starved, "red"


def _down(sample: Sample) -> list[str]:
    """Agents, and the links that those do not account for."""
    agents = sample["agents"]["down"]
    links = [link for link in sample["links_down"] if link["from"] not in agents and link["to"] not in agents]
    return [*agents, *(_link(link).replace(" > ", " - ") for link in links)]


def _summary(sample: Sample) -> Iterator[Line]:
    calls, times = sample["calls"], sample["setup_time"]
    state = f"{count(sample['agents']['up'], 'agent')} up, {count(sample['active_calls'], 'call')} active"
    yield f"{sample['name']}: {state}; figures are of the last {sample['window']:.0f}s", "bold"
    if not calls["requested"]:
        yield "no calls; `agentd lab load LAB --forever` offers some", "dim"
    else:
        causes = ", ".join(f"{number:,} {cause}" for cause, number in sorted(sample["blocked_by"].items()))
        blocked = f"{calls['blocked']:,} of {count(calls['requested'], 'call')} blocked"
        slowest = f"; 99% of set-ups within {duration(times['p99_under'])}" if times["p99_under"] else ""
        yield blocked + (f" ({causes})" if causes else "") + slowest, ""
    troubles = [f"{calls[fate]:,} {fate}" for fate in ("rerouted", "dropped") if calls[fate]]
    troubles += [count(sample["plugin_errors"], "plugin error")] * bool(sample["plugin_errors"])
    if down := _down(sample):
        troubles.append(f"down: {first_few(down)}")
    if troubles:
        yield "; ".join(troubles), "red"


def _plugins(sample: Sample) -> Iterator[Line]:
    swapped = {(swap["kind"], _setting(swap)): sample["time"] - swap["time"] for swap in sample["swaps"]}
    for kind, group in groupby(sample["plugins"], key=itemgetter("kind")):
        used = list(group)
        for plugin in used[:MOST_NAMES]:
            age = swapped.get((kind, _setting(plugin)))
            mark = "" if age is None else f" (swapped {age:.0f}s ago)"
            where = _where(plugin["nodes"], sample) if len(used) > 1 else ""
            # The options come last, since a narrow terminal cuts the line.
            words = filter(None, (plugin["plugin"] + mark, where, plugin["options"] and f"with {plugin['options']}"))
            yield f"{kind:<15}{' '.join(words)}", "magenta" if mark else ""
        if len(used) > MOST_NAMES:
            yield f"{kind:<15}and {len(used) - MOST_NAMES} more", ""


def _busiest(sample: Sample) -> Iterator[Line]:
    width = max(map(len, ["busiest links", *map(_link, sample["links"])]))
    yield f"{'busiest links':<{width}}  {'reserved':<{BAR_WIDTH + 5}}  blocked", "bold"
    for link in sample["links"]:
        bar = "|" * round(BAR_WIDTH * min(1, link["utilisation"]))
        yield f"{_link(link):<{width}}  {bar:<{BAR_WIDTH}} {link['utilisation']:>4.0%}  {link['blocked']:>7,}", ""


def _link(link: Sample) -> str:
    return link_name(link["from"], link["to"], link["id"])


def _setting(plugin: Sample) -> str:
    return f"{plugin['plugin']} {plugin['options']}".strip()


def _where(nodes: Sequence[str], sample: Sample) -> str:
    everywhere = len(nodes) == sample["agents"]["up"]
    return f"on {count(len(nodes), 'agent') if everywhere or len(nodes) > MOST_NAMES else first_few(nodes)}"
