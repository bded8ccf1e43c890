"""The result of a run, kept alike for the simulator and for a live lab."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from math import ceil
from typing import Any, NamedTuple

from agentd.model.calls import CallEvent, Cause, Change
from agentd.model.edges import BUNDLE
from agentd.model.names import Name
from agentd.model.units import seconds
from agentd.network.call_log import CallLog
from agentd.network.fewest_hops import FewestHops
from agentd.network.lab import Lab
from agentd.network.traffic import Arrival
from agentd.router.counters import Counters

Result = dict[str, Any]
"""The JSON document that docs/results.md describes."""
Totals = Counter[Any]

_ENDINGS = (Change.RELEASED, Change.BLOCKED, Change.DROPPED)


class Progress(NamedTuple):
    """How far a run has come. All but `offered` and `expected` are of counted calls."""

    time: float
    offered: int
    expected: int
    established: int
    blocked: int
    cranked_back: int
    rerouted: int
    dropped: int


Reporter = Callable[[Progress], None]
Listener = Callable[[Arrival, CallEvent], None]
"""Hears all that becomes of every call, those of the warm-up too."""


class Meter:
    """Sums the routers' counters, with those of lives that have ended."""

    def __init__(self) -> None:
        self._latest: dict[tuple[Name, int], Counters] = {}

    def read(self, readings: Mapping[Name, Counters]) -> None:
        self._latest.update(((node, counters.boot), counters) for node, counters in readings.items())

    def totals(self) -> Totals:
        totals: dict[Any, Any] = Counter()
        for counters in list(self._latest.values()):
            for name, amount in vars(counters).items():
                if name not in ("boot", "links"):
                    totals[name] += amount
            for link in counters.links:
                totals["carried", link.tail, link.head, link.id] += link.carried
                totals["blocked", link.tail, link.head, link.id] += link.blocked
        return Counter(totals)


class Ledger:
    def __init__(self, lab: Lab, log: CallLog | None = None, listener: Listener | None = None) -> None:
        self._lab = lab
        self._log = log
        self._listener = listener
        self.open: dict[str, Arrival] = {}
        """The calls that have been offered and have not ended."""
        self.undecided: set[str] = set()
        self._offered = 0
        self._expected = lab.traffic.expected_calls()
        self._calls: defaultdict[str, int] = defaultdict(int)
        self._bandwidth: defaultdict[str, int] = defaultdict(int)
        self._causes: Counter[str] = Counter()
        self._setup_times: defaultdict[int, int] = defaultdict(int)
        """To four figures, so that a long run does not grow."""
        self._setup_time_sum = 0
        self._flows = [{"requested": 0, "blocked": 0} for _ in lab.traffic.flows]
        self._fewest_hops = FewestHops(lab.topology.graph)
        self._marks: list[tuple[int, Totals]] = []

    def offer(self, arrival: Arrival) -> None:
        self.open[arrival.call.id] = arrival
        self.undecided.add(arrival.call.id)
        self._offered += 1

    def record(self, event: CallEvent) -> None:
        change, call_id = event.change, event.call.id
        arrival = self.open.get(call_id)
        if arrival is None:
            return
        if self._listener is not None:
            self._listener(arrival, event)
        if change in _ENDINGS:
            del self.open[call_id]
        if call_id in self.undecided:
            self.undecided.remove(call_id)
            if arrival.call.counted:
                self._first_outcome(arrival, event)
        elif arrival.call.counted and change in (Change.REROUTED, Change.DROPPED):
            self._calls[change.value] += 1

    def refuse(self, arrival: Arrival, cause: Cause) -> None:
        """For a call whose source is down, or did not answer."""
        change = Change.BLOCKED if arrival.call.id in self.undecided else Change.DROPPED
        self.record(CallEvent(change, arrival.call, cause=cause, routed=False))

    def lose_source(self, node: Name) -> None:
        for arrival in [arrival for arrival in self.open.values() if arrival.call.source == node]:
            self.refuse(arrival, Cause.LINK_DOWN)

    def mark(self, time: int, totals: Totals) -> None:
        """At the first counted call, and after the last arrival."""
        self._marks.append((time, totals))

    def progress(self, time: int) -> Progress:
        counts = (self._calls[name] for name in Progress._fields[3:])
        return Progress(seconds(time), self._offered, max(self._offered, self._expected), *counts)

    def result(self, totals: Totals, leaked: int, feasible: int | None = None) -> Result:
        """`totals` and `leaked` are read after every call has ended."""
        (start, first), (stop, last) = self._marks[0], self._marks[-1]
        calls = self._calls
        names = ("requested", "established", "blocked", "routed", "cranked_back", "rerouted", "dropped")

        def counted(key: Any) -> Any:
            return totals[key] - first[key]

        def in_window(key: Any) -> Any:
            return last[key] - first[key]

        # What a source blames on a bundle of parallel links goes to the first of them.
        bundles = {
            (tail, link.neighbor): counted(("blocked", tail, link.neighbor, BUNDLE))
            for tail, link in self._lab.topology.directions()
        }
        result: Result = {
            "calls": {name: calls[name] for name in names},
            "blocking": _share(calls["blocked"], calls["requested"]),
            "bandwidth_acceptance": _share(self._bandwidth["established"], self._bandwidth["requested"], 1.0),
            "blocked_by": dict(sorted(self._causes.items())),
            "setup_time": self._setup_time(),
            "crankbacks": {
                "normal": counted("crankbacks"),
                "predicted": counted("predicted_crankbacks"),
                "hops": counted("wasted_hops"),
                "bandwidth_time": float(counted("wasted_bits")),
            },
            "longer_paths": _share(calls["longer"], calls["established"]),
            "path_computations": in_window("path_computations"),
            "crankback_rate": _share(calls["cranked_back"], calls["routed"]),
            "adverts": {"messages": in_window("advert_messages"), "bytes": in_window("advert_bytes")},
            "signalling": {"messages": counted("signalling_messages"), "bytes": counted("signalling_bytes")},
            "leaked_bandwidth": leaked,
            "duration": seconds(stop - start),
            "seed": self._lab.seed,
            "flows": self._flows,
            "links": [
                {
                    "from": tail,
                    "to": link.neighbor,
                    "id": link.id,
                    "utilisation": min(
                        1.0,
                        _share(in_window(("carried", tail, *link.key)), link.capacity * seconds(stop - start)),
                    ),
                    "blocked": counted(("blocked", tail, *link.key)) + bundles.pop((tail, link.neighbor), 0),
                }
                for tail, link in self._lab.topology.directions()
            ],
        }
        if feasible is not None:
            result["calls"]["feasible"] = feasible
            result["success_rate"] = _share(calls["established"], feasible, 1.0)
        return result

    def _first_outcome(self, arrival: Arrival, event: CallEvent) -> None:
        calls, flow = self._calls, self._flows[arrival.flow]
        calls["requested"] += 1
        calls["routed"] += event.routed
        calls["cranked_back"] += event.crankbacks > 0
        flow["requested"] += 1
        self._bandwidth["requested"] += arrival.call.bandwidth
        if event.cause is None:
            calls["established"] += 1
            self._bandwidth["established"] += arrival.call.bandwidth
            took = event.setup_time
            self._setup_time_sum += took
            self._setup_times[took if took < 10_000 else took - took % 10 ** (len(str(took)) - 4)] += 1
            path = event.path or ()
            calls["longer"] += len(path) > 2 and len(path) - 1 > self._fewest_hops.between(path[0], path[-1])
        else:
            calls["blocked"] += 1
            flow["blocked"] += 1
            self._causes[event.cause.value] += 1
        if self._log is not None:
            self._log.add(arrival, event)

    def _setup_time(self) -> dict[str, float]:
        count = sum(self._setup_times.values())
        slower = count - ceil(0.99 * count)
        p99 = 0
        for p99, calls in sorted(self._setup_times.items(), reverse=True):  # noqa: B007 (read after the loop)
            slower -= calls
            if slower < 0:
                break
        mean = _share(self._setup_time_sum, count)
        return {"mean": seconds(round(mean)), "p99": seconds(p99)}


def _share(part: float, whole: float, of_nothing: float = 0.0) -> float:
    return part / whole if whole else of_nothing
