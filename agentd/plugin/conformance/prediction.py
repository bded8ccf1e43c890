"""The kind `crankback`."""

from agentd.plugin import answers
from agentd.plugin.conformance.trial import Trial
from agentd.plugin.kinds import Estimate


def exercise(trial: Trial) -> None:
    random = trial.random
    for _ in range(200):
        steps = tuple(
            Estimate(random.choice([0, random.randint(1, 50_000)]), random.choice([0, random.uniform(0, 1e8)]))
            for _ in range(random.randint(1, 5))
        )
        quota = random.choice([0, random.randint(1, 200_000)])
        limits = [trial.ask(answers.limit, quota, steps, active) for active in range(len(steps))]
        trial.require(
            limits[-1] is None or limits[-1] >= quota,
            f"it allows the last step only {limits[-1]} of the quota {quota}, so it turns back calls that would fit",
        )
