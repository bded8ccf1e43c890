"""Apostolopoulos §2.4, exponential class based updates."""

from math import log

from pydantic import Field

from agentd_plugins.trigger.classes import ClassTrigger


class ExponentialClass(ClassTrigger):
    """Advertises when free bandwidth moves into another class. Classes grow, so a full link is told most finely."""

    class Options(ClassTrigger.Options):
        share: float = Field(0.025, ge=0.0001, le=1)
        """Where `size` is not given: that size, as a share of each link's capacity."""
        factor: float = Field(2, ge=1.01, le=100)
        """The paper's f: each class is this many times the size of the one under it."""

    options: Options

    def boundary(self, index: int, size: int) -> int:
        factor = self.options.factor
        return round(size * (factor**index - 1) / (factor - 1))

    def class_of(self, free: int, size: int) -> int:
        factor = self.options.factor
        index = int(log(1 + free * (factor - 1) / size, factor))
        # The logarithm can round either way at a boundary.
        while self.boundary(index, size) > free:
            index -= 1
        while self.boundary(index + 1, size) <= free:
            index += 1
        return index
