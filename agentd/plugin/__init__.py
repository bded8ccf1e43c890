"""Everything that a plugin's author imports.

The names in `__all__` are public, here and in `conformance`. The other modules of this package are private.
"""

from agentd.maths.mesh import Mesh, best_of, diameter, worst_of
from agentd.maths.search import by_metric, shortest_path
from agentd.model.edges import Edge, EdgeId, EdgeKind, Vertex, arrivals, link_id
from agentd.model.feedback import FULL_PRICE, Load
from agentd.model.interior import Bypass, Interior, Spoke, Table, Variants
from agentd.model.names import Name
from agentd.model.qos import COST, DELAY, HOPS, JITTER, UNLIMITED, Bounds, Metrics, Qos, StretchRule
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
from agentd.plugin.mesh_aggregation import MeshAggregation, bypasses
from agentd.plugin.options import Bandwidth, Duration, Settings, mistake
from agentd.plugin.packets import Carried, DataplaneError, Hop, Tunnel, Wire, WireKey, Wiring
from agentd.plugin.routes import within_bounds

__all__ = [
    "COST",
    "DELAY",
    "FULL_PRICE",
    "HOPS",
    "JITTER",
    "UNLIMITED",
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
    "Settings",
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
    "best_of",
    "by_metric",
    "bypasses",
    "diameter",
    "hookimpl",
    "link_id",
    "mistake",
    "shortest_path",
    "within_bounds",
    "worst_of",
]
