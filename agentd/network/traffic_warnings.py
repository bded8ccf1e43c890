"""Says when a run's figures will not mean what they seem to."""

from collections.abc import Iterator

from agentd.model.units import format_duration
from agentd.network.offered_load import could_fill_a_link, offered_load
from agentd.network.topology import Topology
from agentd.network.traffic import Traffic

FEWEST_CALLS = 100
FEWEST_HOLDING_TIMES = 3
"""An empty network reaches 95% of its load in this many."""


def too_short(traffic: Traffic) -> Iterator[str]:
    counted = traffic.expected_calls() - traffic.warmup
    if 0 < counted < FEWEST_CALLS:
        yield (
            f"the run is too short to measure blocking: each of its {counted} calls is {1 / counted:.1%} of them; "
            "count 1000 or more"
        )
    volumes = [flow.erlangs * flow.mean_bandwidth for flow in traffic.flows]
    if counted < FEWEST_CALLS or not any(volumes):
        return
    holding = sum(flow.holding * volume for flow, volume in zip(traffic.flows, volumes, strict=True)) / sum(volumes)
    duration = traffic.expected_duration()
    if duration < FEWEST_HOLDING_TIMES * holding:
        yield (
            f"the run is too short to fill the network, so blocking will be too low: calls arrive for "
            f"{format_duration(duration, 1)} and hold for {format_duration(round(holding), 1)}; "
            f"add a `warmup` of {round(FEWEST_HOLDING_TIMES * holding * sum(f.rate for f in traffic.flows) / 1e6) + 1}"
        )


def too_light(topology: Topology, traffic: Traffic) -> Iterator[str]:
    """Probes and bounds have something to show on an idle network, and a list of calls may come in bursts."""
    flows = traffic.flows
    if traffic.replayed or any(any(flow.bounds) or not flow.holding for flow in flows):
        return
    if not could_fill_a_link(topology, flows):
        yield (
            f"the traffic is too light to fill any link (load {offered_load(topology, flows):.2g}), so hardly a call "
            "will block, whatever the plugins; raise it with `load`, like 0.6"
        )
