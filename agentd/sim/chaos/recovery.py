"""What a network must have done within a bound of its last fault, in whatever pieces that left it."""

from itertools import permutations
from random import Random

from agentd.model.calls import Call, Cause
from agentd.model.names import ROOT, ancestors
from agentd.model.qos import DELAY
from agentd.model.units import SECOND, format_duration
from agentd.router.router import Router
from agentd.router.timers import NEVER
from agentd.router.writer import LINGER
from agentd.sim.chaos.agreement import check_agreement
from agentd.sim.chaos.mixes import total_span
from agentd.sim.chaos.stories import Stories
from agentd.sim.chaos.truth import live_graph, pieces
from agentd.sim.invariants import Violation, check_settled
from agentd.sim.network import Network

BACKOFFS = 3 * SECOND
"""Two overtakings a second apart, and the longest back-off of an advert or pause of a rerouted call."""
QUIET = 3 * SECOND
PROBES = 24
AMPLE_CRANKBACKS = 1000


class Recovery:
    def __init__(self, network: Network, stories: Stories) -> None:
        self._network = network
        self._stories = stories
        topology, timers = network.lab.topology, network.lab.file.timers
        self._timers = timers
        self._levels = 1 if topology.flat else max(len(ancestors(node)) for node in topology.nodes)
        self._crossing = len(topology.nodes) * max(config.metrics[DELAY] for _, config in topology.directions())
        each_level = (LINGER + self._levels) * timers.settle + 4 * self._crossing
        self.bound = timers.dead + BACKOFFS + self._levels * each_level

    def demand(self) -> None:
        """Call this when the last fault is over and the last call has arrived."""
        self._wait(self.bound)
        for router in self._routers():
            if router.pending and self._network.now < self._timers.lifetime // 2:  # an expiry is news too
                raise Violation("quiet", f"{router.name} still has news to send {self._late()}")
        check_agreement(self._network, self._crossing)
        self._check_calls()
        self._end_calls()
        self._check_quiet()
        self._check_pairs()
        self._check_empty()

    def _routers(self) -> list[Router]:
        return [machine.router for machine in self._network.machines.values()]

    def _late(self) -> str:
        return f"{format_duration(self.bound, 1)} after the last fault"

    def _wait(self, duration: int) -> None:
        self._network.run_until(self._network.now + duration)

    def _settle(self) -> None:
        network = self._network
        give_up = network.now + self._timers.setup_timeout + self.bound
        network.run_while(lambda: not network.signalling_settled and network.now < give_up)
        if not network.signalling_settled:
            raise Violation("quiet", f"signalling has not ceased {self._late()}")

    def _check_calls(self) -> None:
        self._settle()
        for call in self._stories.undecided():
            raise Violation("outcomes", f"call {call.id} from {call.source} has no outcome {self._late()}")
        check_settled(self._network)

    def _end_calls(self) -> None:
        """And waits until every level has heard that the links are empty."""
        for call in list(self._stories.open):
            self._network.release(call)
        self._check_empty()
        trigger, path = (
            max((total_span(router.node.plugins.choices[kind].options) for router in self._routers()), default=0)
            for kind in ("trigger", "path")
        )
        dues = [link.due for router in self._routers() for link in router.node.up_links if link.due != NEVER]
        patience = max([trigger, *(due - self._network.now for due in dues)])
        self._wait(self._levels * (patience + self._timers.summary_interval + self._crossing) + path)

    def _check_empty(self) -> None:
        self._settle()
        check_settled(self._network)
        for router in self._routers():
            setups, transit_setups, legs, _ = router.usage()
            if router.calls or setups or transit_setups or legs:
                kept = f"{len(router.calls)} calls, {legs} legs on one link and {setups + transit_setups} set-ups"
                raise Violation("leaks", f"every call has ended, but {router.name} still counts {kept}")

    def _check_quiet(self) -> None:
        network, routers = self._network, self._routers()
        # A trigger that names a time on an idle network, as `periodic` does, may write when it likes.
        clocked = {router for router in routers if any(link.due != NEVER for link in router.node.up_links)}
        before = [router.statistics.adverts_written for router in routers]
        self._wait(self._crossing)
        sent = self._sent()
        self._wait(QUIET)
        refreshes = 2 * (1 + (QUIET + self._crossing) // self._timers.refresh) * (network.now >= self._timers.refresh)
        written = 0
        for router, earlier in zip(routers, before, strict=True):
            new = router.statistics.adverts_written - earlier
            written += new
            own = sum(key.writer == router.name for key in router.database.held)
            if router not in clocked and new > refreshes * own:
                raise Violation("quiet", f"{router.name} goes on writing adverts on an idle network")
        if self._sent() - sent > written * 4 * len(network.lab.topology.links):
            raise Violation(
                "quiet", f"{self._sent() - sent} adverts were sent on an idle network, of {written} written"
            )

    def _sent(self) -> int:
        return self._network.totals()["advert_messages"]

    def _check_pairs(self) -> None:
        network = self._network
        graph = live_graph(network)
        piece_of = {node: piece[0] for piece in pieces(graph, ROOT) for node in piece}
        for router in self._routers():
            # Not by `reconfigure`, whose fresh adverts would hide stale ones.
            router.node.config = router.node.config._replace(max_crankbacks=AMPLE_CRANKBACKS)
        pairs = list(permutations(sorted(graph), 2))
        chosen = Random(f"{network.lab.seed}/chaos/pairs").sample(pairs, min(PROBES, len(pairs)))
        for number, (source, destination) in enumerate(chosen):
            self._stories.outcome = None
            self._stories.place(Call(f"probe{number}", source, destination, 1, probe=True), holding=0)
            self._settle()
            cause = self._stories.outcome.cause if self._stories.outcome else Cause.TIMEOUT
            joined = piece_of[source] == piece_of[destination]
            # Whom to admit is the plugin's own affair.
            if cause not in ((None, Cause.ADMISSION) if joined else (Cause.UNREACHABLE,)):
                truth = "are connected" if joined else "are not connected"
                fate = f"blocked ({cause})" if cause else "established"
                raise Violation("connects", f"{source} and {destination} {truth}, but a call of 1bps is {fate}")
