"""Whether a lab's agents have all heard the latest of its topology.

No one look can tell, and under load the links are never empty. Two looks can: if all that was queued
at the first has arrived by the second, and changed no topology, then there is no news left to spread.
"""

from collections.abc import Iterator, Mapping

from agentd.daemon.records import Status
from agentd.lab.agent_files import link_key
from agentd.lab.state import LabState
from agentd.model.names import Name

Look = Mapping[Name, Status]


def missing(state: LabState, running: set[Name], first: Look, second: Look) -> list[str]:
    """What stands between the lab and convergence, with the agents in `running` as those that should be."""
    silent = [f"{node} does not answer" for node in sorted(running) if node not in second]
    return silent or list(_wrong_links(state, running, second)) or list(_news(running, first, second))


def _wrong_links(state: LabState, running: set[Name], look: Look) -> Iterator[str]:
    for node, status in look.items():
        for far in status.neighbors:
            link = state.links.get(link_key(node, far.neighbor, far.id))
            if link is None:  # added to the agent's own file by hand
                continue
            wanted = link.up and far.neighbor in running
            if wanted != (far.state == "up"):
                why = status.reload_error or far.reason
                yield f"the link from {node} to {far.neighbor} is still {far.state}" + (f" ({why})" if why else "")


def _news(running: set[Name], first: Look, second: Look) -> Iterator[str]:
    received = {(far.neighbor, node, far.id): far.floods_received for node in running for far in second[node].neighbors}
    for node in sorted(running):
        before, after = first.get(node), second[node]
        if before is None or before.pending or after.pending:
            yield f"{node} has an advert pending"
        elif (before.boot, before.topology_changes) != (after.boot, after.topology_changes):
            yield f"the topology is still changing at {node}"
        else:
            for far in before.neighbors:
                if far.floods_queued > received.get((node, far.neighbor, far.id), 0):
                    yield f"adverts from {node} to {far.neighbor} are still on their way"
