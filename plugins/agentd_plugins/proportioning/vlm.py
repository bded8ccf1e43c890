"""Virtual link based minimization: Nelakuditi §III-A."""

from collections.abc import Mapping, Sequence

from agentd.maths.loss_network import Shares
from agentd.maths.work import Work
from agentd.plugin import EdgeId, EdgeKind, Name
from agentd_plugins.proportioning.adaptive import Adaptive
from agentd_plugins.proportioning.candidates import Steps
from agentd_plugins.proportioning.virtual_network import Effort, Resource, Split, minimise


class Vlm(Adaptive):
    """Counts blocking by link, and takes the shares that would lose least over all of the source's destinations."""

    solves_jointly = True

    def solve(
        self, splits: Sequence[Split], capacities: Mapping[Resource, float], floor: float, effort: Effort
    ) -> Work[Shares]:
        return minimise(splits, capacities, self.options.reservation, floor, effort)

    def resources(self, destination: Name, route: Steps) -> Sequence[Resource]:
        """A crossing counts as a link, unless it leaves by the port of entry. A last leg differs by destination."""
        return [
            (step, destination) if step.kind is EdgeKind.LAST_LEG else step for step in route if step.tail != step.head
        ]

    def reached(self, destination: Name, route: Steps, blocked_at: EdgeId | None) -> Sequence[Resource]:
        return self.resources(destination, route if blocked_at is None else route[: route.index(blocked_at) + 1])
