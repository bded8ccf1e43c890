"""Apostolopoulos §2.5."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from agentd.plugin import Admission, Offer, mistake


class TrunkReservation(Admission):
    """Keeps the last of each link for calls on shortest routes, so that detours cannot crowd them out."""

    class Options(Admission.Options):
        levels: tuple[Annotated[float, Field(ge=0, le=1)], ...] = (0.05, 0.1, 0.2)
        """A call with 1, 2, … extra hops must leave more than this share of the capacity free. The last
        level holds for all longer routes, and 0 keeps nothing back."""

        # Not min_length, which would also call a list too short when its only item is out of range.
        @model_validator(mode="after")
        def _some_level(self) -> Self:
            if not self.levels:
                raise mistake("give at least one level, like [0.05, 0.1, 0.2]", "levels")
            return self

    options: Options

    def admit(self, offer: Offer) -> bool:
        levels = self.options.levels
        level = levels[min(offer.extra_hops, len(levels)) - 1] if offer.extra_hops else 0
        return not level or (offer.free - offer.bandwidth) / offer.capacity > level
