"""Trunk reservation by the price of the whole route."""

from pydantic import Field

from agentd.plugin import FULL_PRICE, Admission, Offer


class Priced(Admission):
    """Refuses a detour whose links' prices add up to more than a call is worth. A shortest route need only fit.

    In overload it carries more in all, at the expense of the pairs that are worst off.
    """

    wants_prices = True

    class Options(Admission.Options):
        detour_limit: float = Field(2, ge=0.01, le=1000)
        """The most that a detour may cost, where a full link costs 1 and an idle one nothing."""

    options: Options

    def admit(self, offer: Offer) -> bool:
        return not offer.extra_hops or offer.price <= self.options.detour_limit * FULL_PRICE
