"""Virtual path based minimization: Nelakuditi §III-B."""

from collections.abc import Mapping, Sequence

from agentd.maths.loss_network import Shares
from agentd.maths.work import Work
from agentd_plugins.proportioning.adaptive import Adaptive
from agentd_plugins.proportioning.virtual_network import Effort, Resource, Split, minimise


class Vpm(Adaptive):
    """Counts blocking by path, and takes the shares that would lose least if the paths had no link in common."""

    def solve(
        self, splits: Sequence[Split], capacities: Mapping[Resource, float], floor: float, effort: Effort
    ) -> Work[Shares]:
        return minimise(splits, capacities, self.options.reservation, floor, effort)
