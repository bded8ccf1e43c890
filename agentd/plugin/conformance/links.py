"""The kinds that look at one link: `trigger` and `admission`."""

from agentd.model.edges import link_id
from agentd.model.feedback import FULL_PRICE
from agentd.model.qos import UNLIMITED
from agentd.model.units import HOUR, SECOND
from agentd.plugin import answers
from agentd.plugin.conformance.samples import SOURCE
from agentd.plugin.conformance.trial import Trial
from agentd.plugin.kinds import Offer, Reading

CAPACITIES = (64_000, 1_544_000, 100_000_000, 400_000_000_000)


def exercise_trigger(trial: Trial) -> None:
    for capacity in CAPACITIES:
        reading = _sent(trial, Reading(0, capacity, capacity, 0, 0, 0))
        trial.require(reading.last_value > 0, "it advertises nothing for an idle link")
        for _ in range(100):
            free = trial.random.choice([0, 1, capacity, *(trial.random.randint(0, capacity) for _ in range(5))])
            reading = reading._replace(now=reading.now + trial.random.randint(0, 10 * SECOND), free=free)
            due = trial.ask(answers.due, reading)
            # Another link of the node can send this one's value too.
            if (due is not None and due <= reading.now) or trial.random.random() < 0.2:
                reading = _sent(trial, reading)
        full = _sent(trial, reading._replace(free=0))
        emptied = full._replace(now=full.now + HOUR, free=capacity)
        trial.require(
            full.last_value > 0 or trial.ask(answers.due, emptied) is not None,
            "a link that advertised 0 and then emptied is never due, so it would stay unused",
        )
    # A summary asks about crossings too, and one may have no capacity at all.
    trial.ask(answers.due, Reading(SECOND, 0, 0, 0, 0, 0))


def _sent(trial: Trial, reading: Reading) -> Reading:
    value = trial.ask(answers.value, reading)
    return reading._replace(last_free=reading.free, last_value=value, last_sent=reading.now)


def exercise_admission(trial: Trial) -> None:
    random, now = trial.random, 0
    for number, capacity in enumerate(CAPACITIES):
        link, ends = link_id(SOURCE, f"n{number + 1}"), (SOURCE, "G0.hidden")
        trial.require(
            trial.ask(
                answers.admit, Offer(now, 1000, capacity, capacity, 0, link, ends, int(trial.plugin.wants_prices))
            ),
            "it refuses a small call on a shortest route over an idle link",
        )
        for _ in range(100):
            now += random.randint(0, SECOND)
            free = random.choice([capacity, random.randint(1, capacity)])
            bandwidth = random.choice([1, free, random.randint(1, free)])
            extra_hops = random.choice([0, 1, 2, 3, 40])
            price = random.choice([1, FULL_PRICE, 5 * FULL_PRICE, UNLIMITED]) if trial.plugin.wants_prices else 0
            trial.ask(answers.admit, Offer(now, bandwidth, free, capacity, extra_hops, link, ends, price))
