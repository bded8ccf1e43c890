"""Whether a SETUP makes sense at the node that has received it."""

from agentd.model.dtl import next_step
from agentd.model.messages import BadMessage, Setup
from agentd.router.links import Link
from agentd.router.node import Node


def entered_level(node: Node, link: Link, setup: Setup) -> int | None:
    """The level of the group that the SETUP enters here, if it does. Raises BadMessage for nonsense."""
    name, reference, visited = node.name, setup.reference, setup.visited
    if reference % 2 == link.parity or reference in link.legs:
        raise BadMessage(f"a SETUP has the reference {reference}, which is not the sender's to use")
    if visited[-1] != link.neighbor or name in visited:
        raise BadMessage("a SETUP's visited nodes do not lead here, or have been here before")
    if setup.call.destination == name:
        return None
    if not setup.stack or (step := next_step(setup.stack).edge).tail != name:
        raise BadMessage("a SETUP's route does not go on from here")
    if not step.kind:  # a link
        return None
    level = node.levels.of_group(step.label)
    if level is None or step.head == name:
        raise BadMessage(f"a SETUP's step {step} cannot be expanded here")
    return level
