"""The paper's numerical results: blocking from Erlang's formula, and each scheme's own solver."""

from itertools import islice
from random import Random

from agentd.maths.least_loss import with_floor
from agentd.network.lab import Lab
from agentd.study.noise_free import iterate
from agentd.study.offered import Offered
from agentd.study.optimum import best_shares
from agentd.study.papers.evidence import Observations
from agentd_plugins.proportioning.adaptive import Adaptive
from agentd_plugins.proportioning.virtual_network import Effort

ROUNDS = 30
_FLOOR = 1e-3
_EFFORT = Effort(steps=20, sweeps=50, tolerance=1e-6)


def iterations(lab: Lab) -> Observations:
    """Of the lab's scheme, from shares drawn at random: the paper's "arbitrary initial proportions"."""
    offered, random = Offered(lab), Random(f"{lab.seed}/start")
    choice = next(iter(lab.selections.values())).choices["proportioning"]
    scheme = choice.implementation(choice.options)
    assert isinstance(scheme, Adaptive)
    start = [with_floor([random.expovariate(1) for _ in pair.candidates], _FLOOR) for pair in offered.pairs]
    for number, state in enumerate(islice(iterate(offered, scheme, _FLOOR, _EFFORT, start), ROUNDS + 1)):
        yield {"round": str(number)}, {"blocking": offered.blocking(state)}


def optimum(lab: Lab) -> Observations:
    offered = Offered(lab)
    yield {}, {"blocking": offered.blocking(best_shares(offered, lab.seed, starts=2))}
