"""The paper's CPG and FPL (§7), both as shares of what all the calls cost without prediction.

A result's `gain` and `loss` are shares of what the predicted calls alone cost, so they say how good a prediction is
and not how often one is made. The paper ranks its functions by the latter, and subtracts one figure from the other.
"""

from agentd.config.plugins import select
from agentd.model.messages import Release, Setup, Signal
from agentd.model.units import MINUTE
from agentd.network.lab import Lab
from agentd.network.traffic import arrivals
from agentd.router.links import Link
from agentd.sim.network import Network
from agentd.sim.predictions import PredictionJudge
from agentd.study.papers.evidence import Observations

SHAPES = {"DECAY1": "g1", "DECAY2": "g2", "DECAY3": "g3"}
TOLERANCES = ("1", "1.5", "2", "4")
THRESHOLDS = ("0.05", "0.3", "0.6", "0.9")
DECAY, CONVOLUTION = "DECAY", "CONV"


class _Accountant(PredictionJudge):
    cost = 0
    """Links crossed by set-ups, and by crankbacks on their way back."""

    def signalled(self, link: Link, signal: Signal) -> None:
        self.cost += isinstance(signal, Setup) or (isinstance(signal, Release) and signal.block is not None)
        super().signalled(link, signal)

    @property
    def account(self) -> tuple[int, int, int]:
        return self.cost, self.links_gained, self.links_lost


def gain_and_loss(lab: Lab) -> Observations:
    """Probes leave nothing behind, so one converged network serves every function."""
    accountant = _Accountant()
    network = Network(lab, [accountant])
    network.converge()
    calls = [arrival.call for arrival in arrivals(lab.traffic, lab.seed)]
    running = next(iter(lab.selections.values()))

    def offer(predictor: dict[str, str]) -> list[int]:
        """The cost of the calls, and the links gained and lost."""
        before = accountant.account
        selection = select(lab.document, ("plugins",), lab.registry, {"crankback": predictor}, running)
        network.swap_plugins(dict.fromkeys(lab.selections, selection))
        network.converge()
        for call in calls:
            network.place(call, 0)
            network.run_until(network.now + MINUTE)
        return [now - then for now, then in zip(accountant.account, before, strict=True)]

    plain, _, _ = offer({"use": "none"})

    def shares(predictor: dict[str, str]) -> dict[str, float]:
        _, gained, lost = offer(predictor)
        return {"gain": gained / plain, "loss": lost / plain, "net": (gained - lost) / plain}

    linear = shares({"use": "linear"})
    for function, shape in SHAPES.items():
        for tolerance in TOLERANCES:
            decay = {"use": "decay", "shape": shape, "tolerance": tolerance}
            yield {"kind": DECAY, "function": function, "M": tolerance}, linear if tolerance == "1" else shares(decay)
    for tau in THRESHOLDS:
        yield (
            {"kind": CONVOLUTION, "function": CONVOLUTION, "tau": tau},
            shares({"use": "convolution", "threshold": tau}),
        )
