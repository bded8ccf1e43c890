"""Apostolopoulos §2.4, threshold based updates."""

from pydantic import Field

from agentd.plugin import Reading, Trigger


class Threshold(Trigger):
    """Advertises when free bandwidth has moved by more than a share of the last advertised value."""

    class Options(Trigger.Options):
        change: float = Field(0.5, ge=0, le=100)
        """The share. 0 advertises every change; from 1 up, a fall is never advertised."""

    options: Options

    def due(self, reading: Reading) -> int | None:
        moved = reading.free - reading.last_value
        # Multiplied out, because the last value may be 0: then any rise is due.
        return reading.now if moved and abs(moved) > self.options.change * reading.last_value else None
