"""No bandwidth adverts at all."""

from agentd.plugin import Reading, Trigger


class Never(Trigger):
    """Always advertises the capacity, so that only changes of topology are flooded."""

    def due(self, reading: Reading) -> int | None:
        return None

    def value(self, reading: Reading) -> int:
        return reading.capacity
