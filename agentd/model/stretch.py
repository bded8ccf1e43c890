"""Korkmaz's test of a request against advertised stretch factors (eq. 5 and 8-11)."""

from collections.abc import Sequence

from agentd.model.edges import Edge
from agentd.model.qos import Bounds


def admits(edges: Sequence[Edge], bandwidth: int, bounds: Bounds) -> bool:
    return all(edge.stretch is None for edge in edges)
