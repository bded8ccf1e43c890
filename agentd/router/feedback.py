"""A node's part in bringing loads back to those who chose a route."""

from agentd.model.feedback import Loads
from agentd.router.legs import Leg
from agentd.router.links import Link
from agentd.router.node import Node


def is_wanted(node: Node, leg: Leg) -> bool:
    """By a node upstream, or by this one if it chose the route."""
    return leg.feedback or (node.plugins.wants_feedback and leg.chooser is not None)


def gathered(now: int, node: Node, leg: Leg, link: Link | None, beyond: Loads = ()) -> Loads:
    """Puts the load of the leg's own link before those `beyond`, and returns what is to go upstream."""
    if link is None or not link.up or not is_wanted(node, leg):
        return ()
    loads = (link.load(now), *beyond)
    if leg.chooser is not None:
        loads = leg.chooser.hear(now, loads)
    return loads if leg.feedback else ()
