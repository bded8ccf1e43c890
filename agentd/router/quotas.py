"""Felstaine's quotas (Fig. 4): each group on a route gets a share of what its parent may spend."""

from collections.abc import Sequence

from agentd.model.dtl import Dtl, Stack
from agentd.model.edges import EdgeKind
from agentd.model.qos import Bounds, Metrics, capped, total
from agentd.plugin import answers
from agentd.plugin.kinds import Estimate
from agentd.router.node import Node

OWN_GROUP = -1
"""In place of a step: the chooser's own group, which the lists above this one cross."""


def child_quota(node: Node, dtl: Dtl, step: int, spent: Metrics, predict: bool) -> tuple[Bounds, Bounds]:
    """Eq. 5.4 for the group that a step crosses: its quota, and as much of that as the plugin insists on."""
    quotas: list[int | None] = []
    limits: list[int | None] = []
    following = dtl.steps[step + 1 : step + 2]
    for metric, quota in enumerate(dtl.quota):
        limit = None
        if quota is not None:
            if predict:
                limit = node.plugins.ask("crankback", answers.limit, quota, *_children(dtl, step, metric))
            # The link that leaves a group is charged to it, and is not the entry's to choose.
            taken = spent[metric] - dtl.start[metric] + sum(link.expected[metric] for link in following)
            quota = (quota if limit is None else min(limit, quota)) - taken
        quotas.append(quota)
        limits.append(None if limit is None else quota)
    return tuple(quotas), tuple(limits)


def with_quotas(node: Node, stack: Stack, quota: Bounds, spent: Metrics, predict: bool) -> Stack:
    """The outermost of a chooser's lists has its whole quota, and each passes a share to the next."""
    lists: list[Dtl] = []
    for index, dtl in enumerate(stack):
        inner = [step.estimate or step.expected for above in stack[index + 1 :] for step in above.steps]
        if lists:
            quota, _ = child_quota(node, lists[-1], OWN_GROUP, spent, predict)
        floored = tuple(amount and max(amount, 0) for amount in quota)
        lists.append(dtl._replace(quota=floored, start=spent, lead=capped(total(inner)) if inner else ()))
    return tuple(lists)


def _children(dtl: Dtl, step: int, metric: int) -> tuple[Sequence[Estimate], int]:
    """The list as the paper has it: each child, with the link that leaves it, and which is the step's."""
    children = [Estimate(dtl.lead[metric], 0.0)] if dtl.lead else []
    inside_child, active = bool(dtl.lead), 0
    for index, (edge, expected, estimate, variance) in enumerate(dtl.steps):
        if edge.kind is EdgeKind.LINK and inside_child:
            children[-1] = Estimate(children[-1].mean + expected[metric], children[-1].variance)
        else:
            children.append(Estimate((estimate or expected)[metric], variance[metric] if variance else 0.0))
        inside_child = edge.kind is not EdgeKind.LINK
        if index == step:
            active = len(children) - 1
    return tuple(children), active
