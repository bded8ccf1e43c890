"""Apostolopoulos §1.3, timer based triggers."""

from pydantic import Field

from agentd.model.units import HOUR, MILLISECOND, SECOND
from agentd.plugin import Duration, Reading, Trigger


class Periodic(Trigger):
    """Advertises exact values at fixed intervals, whether or not they have changed."""

    class Options(Trigger.Options):
        period: Duration = Field(30 * SECOND, ge=10 * MILLISECOND, le=24 * HOUR)
        """The time from one of a node's adverts to the next."""

    options: Options

    def due(self, reading: Reading) -> int | None:
        return reading.last_sent + self.options.period
