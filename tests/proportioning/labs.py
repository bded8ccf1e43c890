"""Small labs whose best shares are known, and a source that is driven without a network."""

from heapq import heappop, heappush
from random import Random

from agentd.model.units import SECOND
from agentd.network.lab import Lab
from agentd.plugin import Query
from agentd.plugin.registry import Registry
from tests.protocol.bench import links
from tests.support import MBPS

SCHEMES = ["vlm", "vpm", "vpe"]
WIDE = "1000Mbps"


def disjoint(*capacities):
    """From S to D by way of M0, M1 and so on. The narrow link is the second, which S cannot see into."""
    return ", ".join(f"S-M{at} {WIDE}, M{at}-D {capacity}Mbps" for at, capacity in enumerate(capacities))


def flow(erlangs, source="S", destination="D", holding=1, **more):
    rate = f"{erlangs / holding:.9f}/s"
    return {"from": source, "to": destination, "rate": rate, "holding": f"{holding}s", "bandwidth": "1Mbps", **more}


def lab(topology, flows, proportioning="none", **traffic):
    return {
        "topology": {"defaults": {"delay": "10us"}, "links": links(topology)},
        "plugins": {"proportioning": proportioning, "trigger": "never"},
        "signalling": {"max_crankbacks": 0},
        "traffic": {"flows": flows, **traffic},
    }


def scheme(name, **options):
    implementation = Registry().find("proportioning", name)
    return implementation(implementation.Options(**options), node="S")


class Source:
    """Offers calls from S to D straight to a plugin. A test may change `room`, in Mbit/s, as other sources would."""

    def __init__(self, name, *capacities, seed=0, **options):
        self.plugin = scheme(name, **options)
        self.view = Lab(lab(disjoint(*capacities), [])).topology.view
        self.room = list(capacities)
        self.now = 0
        self._used = [0] * len(capacities)
        self._calls = []
        self._random = Random(seed)

    def offer(self, calls, erlangs, sizes=(1,), holding=SECOND):
        """Returns the part that was blocked."""
        blocked = 0
        for _ in range(calls):
            self.now += round(self._random.expovariate(erlangs) * SECOND)
            while self._calls and self._calls[0][0] <= self.now:
                end, held, size, at, route = heappop(self._calls)
                self._used[at] -= size
                self.plugin.ended(self._query(size, end), route, held)
            size, held = self._random.choice(sizes), round(self._random.expovariate(1) * holding)
            query = self._query(size, self.now)
            route = self.plugin.choose(self.view, query)
            at = int(route[0].head[1:])
            fits = self._used[at] + size <= self.room[at]
            self.plugin.outcome(query, route, None if fits else route[1])
            blocked += not fits
            if fits:
                self._used[at] += size
                heappush(self._calls, (self.now + held, held, size, at, route))
        return blocked / calls

    def shares(self):
        return sorted(self.plugin.shares()["D"])

    def _query(self, size, now):
        return Query("S", frozenset("D"), "D", size * MBPS, now=now)
