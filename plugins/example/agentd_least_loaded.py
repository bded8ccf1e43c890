"""A path plugin for agentd that steers calls away from full links."""

from pydantic import Field

from agentd.plugin import HOPS, Edge, Path, Query, Route, View, hookimpl, shortest_path, within_bounds


class LeastLoaded(Path):
    """The shortest route, where a link counts as longer the fuller it is."""

    class Options(Path.Options):
        power: float = Field(1, ge=0, le=4)
        """How much load matters: 0 counts hops alone, and at 1 a half-full link counts as two."""

    options: Options

    def route(self, view: View, query: Query) -> Route | None:
        def length(edge: Edge) -> float:
            fullness = edge.capacity / max(edge.bandwidth, 1)
            return float(edge.metrics[HOPS] * fullness**self.options.power)

        self.computations += 1
        edges = shortest_path(view, query.source, query.targets, length, query.bandwidth, query.avoid)
        return within_bounds(view, query, edges)


@hookimpl
def agentd_path() -> dict[str, type[Path]]:
    return {"least_loaded": LeastLoaded}
