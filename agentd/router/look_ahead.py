"""Felstaine §3.2: a node nearer to a later step has fresher news of it than its chooser had."""

from itertools import islice

from agentd.model.calls import Cause
from agentd.model.dtl import steps_left
from agentd.model.edges import EdgeId, EdgeKind
from agentd.model.messages import Block, Setup
from agentd.router.node import Node
from agentd.router.views import Views


def foreseen_block(node: Node, views: Views, setup: Setup) -> Block | None:
    """The first step after this node's own that its database shows to be down or too full."""
    for step in islice(steps_left(setup.stack), 1, None):
        widths = _widths(node, views, step.edge)
        if widths is not None and max(widths, default=0) < setup.call.bandwidth:
            return Block(Cause.BANDWIDTH if widths else Cause.LINK_DOWN, step.edge, predicted=True)
    return None


def _widths(node: Node, views: Views, step: EdgeId) -> list[int] | None:
    """None where this node cannot tell, and empty where the step is gone."""
    if step.kind is not EdgeKind.LINK:
        edges = views.for_summary(node.levels.top).out(step.tail)
        return [edge.bandwidth for edge in edges if edge.id.place == step] or None
    report = views.report_of(step.tail)
    if report is None:
        return None
    return [edge.bandwidth for edge in report.links if step.overlaps(edge.id)]
