"""Runs one lab's traffic and events with every check on, and then demands its recovery."""

from functools import partial
from typing import NamedTuple

from agentd.config.errors import InputError
from agentd.network.events import Event, FreezeEvent, StallEvent
from agentd.network.lab import Lab
from agentd.network.traffic import arrivals
from agentd.plugin.host import PluginFailure
from agentd.plugin.registry import PluginError, describe_fault
from agentd.sim.chaos.recovery import Recovery
from agentd.sim.chaos.stories import Stories
from agentd.sim.invariants import Invariants, Violation, check_settled
from agentd.sim.network import Network

CHECK_EVERY = 5
"""Arrivals between two checks of the whole network."""


class Verdict(NamedTuple):
    calls: int
    invariant: str | None = None
    """The one that broke, if any did."""
    message: str = ""


def trial(lab: Lab) -> Verdict:
    run = _Trial()
    try:
        run.run(lab)
    except Violation as violation:
        return Verdict(run.calls, violation.invariant, violation.message)
    except (PluginFailure, PluginError) as failure:
        return Verdict(run.calls, "plugin", str(failure))
    except InputError:
        raise
    except Exception as fault:
        return Verdict(run.calls, "crash", describe_fault(fault))
    return Verdict(run.calls)


class _Trial:
    calls = 0

    def run(self, lab: Lab) -> None:
        stories = Stories()
        network = Network(lab, [stories, Invariants()])
        try:
            network.converge()
        except InputError:
            raise Violation("quiet", "the network never settles, even before the first fault") from None
        start = network.now
        for event in lab.events:
            network.at(start + event.at, partial(event.apply, network))
        for arrival in arrivals(lab.traffic, lab.seed):
            network.run_until(start + arrival.time)
            if arrival.number % CHECK_EVERY == 0 and network.signalling_settled:
                check_settled(network)
            if arrival.call.source in network.machines:
                self.calls += 1
                stories.place(arrival.call, arrival.holding)
        network.run_until(max([network.now, *(start + _end(event) for event in lab.events)]))
        Recovery(network, stories).demand()
        for node, machine in network.machines.items():
            if machine.router.statistics.undecodable_summaries:
                raise Violation("plugin", f"{node} could not decode a summary that an aggregation plugin wrote")


def _end(event: Event) -> int:
    return event.at + (event.duration if isinstance(event, FreezeEvent | StallEvent) else 0)
