"""Whether a SETUP makes sense at the node that has received it."""

from agentd.model.dtl import next_step
from agentd.model.edges import EdgeKind
from agentd.model.messages import BadMessage, Setup
from agentd.router.links import Link
from agentd.router.node import Node


def entered_level(node: Node, link: Link, setup: Setup) -> int | None:
    """The level of the group that the SETUP enters here, if it does. Raises BadMessage for nonsense."""
    name = node.name
    if not link.is_neighbors(setup.reference) or setup.reference in link.legs:
        raise BadMessage(f"a SETUP has the reference {setup.reference}, which is not the sender's to use")
    if setup.visited[-1] != link.neighbor or name in setup.visited:
        raise BadMessage("a SETUP's visited nodes do not lead here, or have been here before")
    if setup.call.destination == name:
        return None
    if not setup.stack or (step := next_step(setup.stack).edge).tail != name:
        raise BadMessage("a SETUP's route does not go on from here")
    if step.kind is EdgeKind.LINK:
        return None
    level = node.levels.of_group(step.label)
    if level is None or step.head == name:
        raise BadMessage(f"a SETUP's step {step} cannot be expanded here")
    return level
