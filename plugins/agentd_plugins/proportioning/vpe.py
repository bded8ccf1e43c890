"""Virtual path based equalization: Nelakuditi §IV-A."""

from collections.abc import Mapping, Sequence
from typing import Literal

from agentd.maths.erlang import erlang, load_for_blocking, load_for_loss
from agentd.maths.least_loss import with_floor
from agentd.maths.loss_network import MOST_BLOCKING, Shares
from agentd.maths.work import Work
from agentd_plugins.proportioning.adaptive import Adaptive
from agentd_plugins.proportioning.virtual_network import Effort, Resource, Split

_LEAST_BLOCKING = 1e-30


class Vpe(Adaptive):
    """Counts blocking by path, and evens it out over the shortest paths. A longer one must block less than they do."""

    class Options(Adaptive.Options):
        equalize: Literal["probabilities", "rates"] = "probabilities"
        """Whether the shortest paths should each lose as large a part of their calls (ebp), or as many (ebr)."""

    options: Options

    def solve(
        self, splits: Sequence[Split], capacities: Mapping[Resource, float], floor: float, effort: Effort
    ) -> Work[Shares]:
        solved = []
        for split in splits:
            loads = yield from self._target_loads(split, [capacities[path] for (path,) in split.resources])
            solved.append(with_floor(loads, floor))
        return solved

    def _target_loads(self, split: Split, capacities: Sequence[float]) -> Work[list[float]]:
        shortest = [
            (load := share * split.load, min(max(erlang(load, capacity), _LEAST_BLOCKING), MOST_BLOCKING))
            for share, capacity, alternative in zip(split.shares, capacities, split.alternative, strict=True)
            if not alternative
        ]
        lost = sum(load * blocking for load, blocking in shortest)
        targets = []
        for capacity, alternative in zip(capacities, split.alternative, strict=True):
            if alternative:
                best = min(blocking for _, blocking in shortest)
                targets.append(load_for_blocking(capacity, (1 - self.options.reservation) * best))
            elif self.options.equalize == "rates":
                targets.append(load_for_loss(capacity, lost / len(shortest)))
            else:
                targets.append(load_for_blocking(capacity, lost / sum(load for load, _ in shortest)))
            yield
        return targets
