"""What went wrong inside a lab during a run, which its result alone would hide."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress

from agentd.config.errors import AgentdError
from agentd.lab.fleet import Fleet
from agentd.lab.state import LabState
from agentd.model.names import Name

PluginErrors = Counter[tuple[Name, str, str]]
"""By node, kind and plugin."""


def plugin_errors(fleet: Fleet) -> PluginErrors:
    errors: PluginErrors = Counter()
    for node in fleet.statuses(fleet):
        with suppress(AgentdError):
            errors.update({(node, plugin.kind, plugin.name): plugin.errors for plugin in fleet[node].plugins()})
    return errors


def troubles(state: LabState, fleet: Fleet, earlier_errors: PluginErrors) -> Iterator[str]:
    statuses = fleet.statuses(fleet)
    if lost := [node for node, agent in state.agents.items() if agent.pid is not None and node not in statuses]:
        yield f"{', '.join(lost)} stopped answering, though not told to; the result counts that as a node failure"
    if refusals := [status for status in statuses.values() if status.reload_error]:
        yield f"{refusals[0].node} refused a change, and ran on as it was: {refusals[0].reload_error}"
    for (node, kind, name), count in (plugin_errors(fleet) - earlier_errors).most_common(1):
        what = f"the {kind} plugin {name!r} failed {count} times at {node}"
        yield f"{what}, and the default answered; `agentd simulate` shows the traceback"
