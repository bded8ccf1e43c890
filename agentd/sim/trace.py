"""One call on the idle network, step by step."""

from typing import Any

from agentd.model.calls import Call, CallEvent
from agentd.model.dtl import Dtl, Stack, Step
from agentd.model.messages import Block, Connect, Setup, Signal
from agentd.model.names import Name
from agentd.model.qos import COST, DELAY, JITTER, METRIC_NAMES, Metrics
from agentd.model.units import seconds
from agentd.network.lab import Lab
from agentd.router.entry import Entry
from agentd.router.legs import Leg
from agentd.router.links import Link
from agentd.router.router import Router
from agentd.router.statistics import FailureKind
from agentd.sim.network import Network
from agentd.sim.observer import Observer


def trace(lab: Lab, call: Call) -> dict[str, Any]:
    tracer = _Tracer()
    network = Network(lab, [tracer])
    network.converge()
    tracer.start = network.now
    network.place(call)
    network.run_while(lambda: tracer.outcome is None)
    outcome = tracer.outcome
    assert outcome is not None
    return {
        "established": outcome.cause is None,
        "path": list(outcome.path) if outcome.path else None,
        **(_values(outcome.spent) if outcome.spent else dict.fromkeys(("delay", "jitter", "cost"))),
        "cause": outcome.cause and outcome.cause.value,
        "crankbacks": outcome.crankbacks,
        "setup_time": seconds(outcome.setup_time),
        "steps": tracer.steps,
    }


class _Tracer(Observer):
    def __init__(self) -> None:
        self.start = 0
        self.steps: list[dict[str, Any]] = []
        self.outcome: CallEvent | None = None

    def signalled(self, link: Link, signal: Signal) -> None:
        node = link.id.tail
        self._note_failures(self.network.router(node))
        if isinstance(signal, Setup):
            leg = link.legs[signal.reference]
            if leg.chooser is not None:
                self._note_choice(node, leg)
            self._note(
                node, "setup", to=link.neighbor, spent=_values(signal.spent), stack=_stack(signal.stack, signal.spent)
            )
        elif isinstance(signal, Connect):
            self._note(node, "connect", to=link.neighbor)
        else:
            self._note(node, "release", to=link.neighbor, **(_block(signal.block) if signal.block else {}))

    def reported(self, event: CallEvent) -> None:
        self._note_failures(self.network.router(event.call.source))
        self.outcome = event

    def _note_choice(self, node: Name, leg: Leg) -> None:
        assert leg.chooser is not None
        stack = _stack(leg.beyond + leg.chooser.stack, leg.spent)
        if isinstance(leg.chooser, Entry):
            self._note(node, "expand", step=str(leg.chooser.step.edge), stack=stack)
        else:
            self._note(node, "route", stack=stack, prediction=leg.predict)

    def _note_failures(self, router: Router) -> None:
        failures = router.statistics.failures
        while failures:
            failure = failures.popleft()
            # A chooser also remembers the crankbacks that reach it, which the RELEASE has already told.
            turned_back = failure.kind in (FailureKind.CRANKBACK, FailureKind.PREDICTED)
            if not (turned_back and self.steps[-1]["action"] == "release"):
                self._note(
                    router.name,
                    failure.kind.value,
                    cause=failure.cause.value,
                    step=failure.edge and str(failure.edge),
                    advertised=failure.advertised,
                    free=failure.free,
                )

    def _note(self, node: Name, action: str, **details: Any) -> None:
        self.steps.append({"time": seconds(self.network.now - self.start), "node": node, "action": action, **details})


def _values(metrics: Metrics) -> dict[str, Any]:
    return {"delay": seconds(metrics[DELAY]), "jitter": seconds(metrics[JITTER]), "cost": metrics[COST]}


def _step(step: Step) -> dict[str, Any]:
    return {"step": str(step.edge), "kind": step.edge.kind.name.lower(), **_values(step.expected)}


def _stack(stack: Stack, spent: Metrics) -> list[dict[str, Any]]:
    """The steps that are left, innermost level first."""
    return [
        {"group": dtl.group, "steps": list(map(_step, dtl.steps[dtl.active :])), "quotas": _quotas(dtl, spent)}
        for dtl in reversed(stack)
    ]


def _quotas(dtl: Dtl, spent: Metrics) -> dict[str, dict[str, float]]:
    """Felstaine's α and σ for each bounded metric."""
    quotas = {}
    for metric, quota in enumerate(dtl.quota):
        if quota is not None:
            figures = {"quota": quota, "spent": spent[metric] - dtl.start[metric]}
            quotas[METRIC_NAMES[metric]] = {
                key: one if metric == COST else seconds(one) for key, one in figures.items()
            }
    return quotas


def _block(block: Block) -> dict[str, Any]:
    return {
        "cause": block.cause.value,
        "step": str(block.edge),
        "predicted": block.predicted,
        "left_out": block.leave_out,
        "needs": list(map(_step, block.needs)),
    }
