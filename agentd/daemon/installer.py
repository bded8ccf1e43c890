"""The thread on which a data plane plugin runs, so that the agent's loop never waits for a kernel."""

import threading
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from queue import Empty, SimpleQueue
from typing import TypeVar, TypeVarTuple

from agentd.daemon.guard import Usage
from agentd.daemon.logs import Complaints, log
from agentd.model.names import Name
from agentd.plugin.kinds import Dataplane
from agentd.plugin.packets import Carried, DataplaneError, Hop, WireKey, Wiring
from agentd.plugin.registry import PLUGIN_FAULTS, describe_fault

UPKEEP_PERIOD = 1.0

Arguments = TypeVarTuple("Arguments")
Answer = TypeVar("Answer")
Flow = tuple[Name, Name, str, int]


@dataclass(slots=True, eq=False)
class Claim:
    """One leg's wish for a hop."""

    hop: Hop
    answer: Callable[[str | None], object]
    """Is given None whenever the hop has been installed, or else why it cannot be."""
    withdrawn: bool = False

    @property
    def flow(self) -> Flow:
        return self.hop.source, self.hop.destination, self.hop.protocol, self.hop.port


class Installer:
    """Old and new paths of one call can meet at a node. The newest claim on a flow is the one that is installed.

    Other threads call only `submit`, and read `warnings` and `carried`, which are replaced whole.
    """

    def __init__(self, plugin: Dataplane, usage: Usage) -> None:
        self._plugin, self._usage = plugin, usage
        self._jobs: SimpleQueue[Callable[[], object]] = SimpleQueue()
        self._claims: dict[Flow, list[Claim]] = {}
        self._present: dict[Flow, Hop] = {}
        self._doubtful: set[Flow] = set()
        """Those that are present only in part, since an install or a removal failed."""
        self._wiring: Wiring | None = None
        self._complaints = Complaints()
        self.warnings: tuple[str, ...] = ()
        self.carried: Mapping[WireKey, Carried] = {}
        # A daemon, so that a plugin that hangs cannot keep the agent from exiting.
        threading.Thread(target=self._run, name="dataplane", daemon=True).start()

    def submit(self, job: Callable[[], object]) -> None:
        self._jobs.put(job)

    def start(self, wiring: Wiring) -> None:
        """Raises DataplaneError, and then leaves nothing."""
        self._ask(self._plugin.reset)
        try:
            self._warn(self._ask(self._configure, wiring))
        except DataplaneError:
            with suppress(DataplaneError):
                self._ask(self._plugin.reset)
            raise
        self._wiring = wiring

    def stop(self) -> None:
        self._wiring = None
        self._ask(self._plugin.reset)

    def rewire(self, wiring: Wiring) -> None:
        """A hop that has lost a wire is installed again, so that its call hears of the failure."""
        lost = self._wiring.wires.keys() - wiring.wires.keys() if self._wiring else set()
        self._wiring = wiring
        self._upkeep()
        for flow in [flow for flow, hop in self._present.items() if lost & {hop.upstream, hop.downstream}]:
            self._doubtful.add(flow)
            self._settle(flow)

    def add(self, claim: Claim) -> None:
        if not claim.withdrawn:
            self._claims.setdefault(claim.flow, []).append(claim)
            self._settle(claim.flow)

    def drop(self, claim: Claim) -> None:
        if self._wiring is not None and claim in self._claims.get(claim.flow, ()):
            self._claims[claim.flow].remove(claim)
            self._settle(claim.flow)

    def _run(self) -> None:
        due = time.monotonic() + UPKEEP_PERIOD
        while True:
            with suppress(Empty):
                self._jobs.get(timeout=max(0, due - time.monotonic()))()
            if time.monotonic() >= due:
                self._upkeep()
                due = time.monotonic() + UPKEEP_PERIOD

    def _settle(self, flow: Flow) -> None:
        claims = self._claims.get(flow, [])
        refused = []
        while True:
            try:
                self._change(flow, claims[-1].hop if claims else None)
                break
            except DataplaneError as error:
                source, destination, protocol, port = flow
                what = f"{protocol}:{port} from {source} to {destination}"
                self._complaints.warn("hop", f"the data plane failed on {what}: {error}")
                if not claims:
                    break
                refused.append((claims.pop(), str(error)))
        for claim, why in refused:
            claim.answer(why)
        if claims:
            claims[-1].answer(None)
        else:
            self._claims.pop(flow, None)

    def _change(self, flow: Flow, hop: Hop | None) -> None:
        if self._present.get(flow) == hop and flow not in self._doubtful:
            return
        self._doubtful.add(flow)
        if flow in self._present:
            self._ask(self._plugin.remove, self._present[flow])
            del self._present[flow]
        if hop is not None:
            self._present[flow] = hop
            self._ask(self._plugin.install, hop)
        self._doubtful.discard(flow)

    def _upkeep(self) -> None:
        if self._wiring is None:
            return
        for flow in list(self._doubtful):
            self._settle(flow)
        try:
            self._warn(self._ask(self._configure, self._wiring))
        except DataplaneError as error:
            self._warn((str(error),))
        try:
            self.carried = self._ask(self._carried)
        except DataplaneError as error:
            self._complaints.warn("carried", f"the data plane's counters cannot be read: {error}")

    def _configure(self, wiring: Wiring) -> tuple[str, ...]:
        return tuple(map(str, self._plugin.configure(wiring) or ()))

    def _carried(self) -> dict[WireKey, Carried]:
        return {key: Carried(*map(int, counts)) for key, counts in self._plugin.carried().items()}

    def _warn(self, warnings: tuple[str, ...]) -> None:
        for warning in warnings:
            if warning not in self.warnings:
                log.warning("the data plane: %s", warning)
        self.warnings = warnings

    def _ask(self, method: Callable[[*Arguments], Answer], *args: *Arguments) -> Answer:
        self._usage.calls += 1
        started = time.perf_counter()
        try:
            return method(*args)
        except PLUGIN_FAULTS as fault:
            self._usage.errors += 1
            raise DataplaneError(str(fault) if isinstance(fault, DataplaneError) else describe_fault(fault)) from fault
        finally:
            self._usage.time += time.perf_counter() - started
