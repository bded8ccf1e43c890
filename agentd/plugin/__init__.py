"""Everything that a plugin's author imports."""

from agentd.maths.mesh import Mesh
from agentd.model.edges import Edge, EdgeId, EdgeKind, Vertex, arrivals
from agentd.model.feedback import FULL_PRICE, Load
from agentd.model.interior import Bypass, Interior, Spoke, Table, Variants
from agentd.model.names import Name
from agentd.model.qos import COST, DELAY, HOPS, JITTER, Bounds, Metrics, Qos, StretchRule
from agentd.model.view import Route, View
from agentd.plugin.hooks import hookimpl
from agentd.plugin.kinds import (
    Admission,
    Aggregation,
    Crankback,
    Dataplane,
    Estimate,
    Feedback,
    Offer,
    Path,
    Proportioning,
    Query,
    Reading,
    Share,
    Trigger,
)
from agentd.plugin.mesh import MeshAggregation, bypasses
from agentd.plugin.options import Bandwidth, Duration, mistake
from agentd.plugin.packets import Carried, DataplaneError, Hop, Tunnel, Wire, WireKey, Wiring
from agentd.plugin.routes import within_bounds

__all__ = [
    "COST",
    "DELAY",
    "FULL_PRICE",
    "HOPS",
    "JITTER",
    "Admission",
    "Aggregation",
    "Bandwidth",
    "Bounds",
    "Bypass",
    "Carried",
    "Crankback",
    "Dataplane",
    "DataplaneError",
    "Duration",
    "Edge",
    "EdgeId",
    "EdgeKind",
    "Estimate",
    "Feedback",
    "Hop",
    "Interior",
    "Load",
    "Mesh",
    "MeshAggregation",
    "Metrics",
    "Name",
    "Offer",
    "Path",
    "Proportioning",
    "Qos",
    "Query",
    "Reading",
    "Route",
    "Share",
    "Spoke",
    "StretchRule",
    "Table",
    "Trigger",
    "Tunnel",
    "Variants",
    "Vertex",
    "View",
    "Wire",
    "WireKey",
    "Wiring",
    "arrivals",
    "bypasses",
    "hookimpl",
    "mistake",
    "within_bounds",
]
