"""Everything that a plugin's author imports."""

from agentd.model.edges import Edge, EdgeId, EdgeKind, Vertex, arrivals
from agentd.model.interior import Bypass, Interior, Spoke, Table, Variants
from agentd.model.names import Name
from agentd.model.qos import COST, DELAY, HOPS, JITTER, Bounds, Metrics, Qos, StretchRule
from agentd.model.view import Route, View
from agentd.plugin.hooks import hookimpl
from agentd.plugin.kinds import Admission, Aggregation, Offer, Path, Query, Reading, Trigger
from agentd.plugin.options import Bandwidth, Duration
from agentd.plugin.routes import within_bounds

__all__ = [
    "COST",
    "DELAY",
    "HOPS",
    "JITTER",
    "Admission",
    "Aggregation",
    "Bandwidth",
    "Bounds",
    "Bypass",
    "Duration",
    "Edge",
    "EdgeId",
    "EdgeKind",
    "Interior",
    "Metrics",
    "Name",
    "Offer",
    "Path",
    "Qos",
    "Query",
    "Reading",
    "Route",
    "Spoke",
    "StretchRule",
    "Table",
    "Trigger",
    "Variants",
    "Vertex",
    "View",
    "arrivals",
    "hookimpl",
    "within_bounds",
]
