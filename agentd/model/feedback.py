"""What CONNECT and RELEASE can say of the steps that they come back over."""

from collections.abc import Sequence
from typing import NamedTuple

from agentd.model.qos import UNLIMITED

FULL_PRICE = 10_000
"""Of a link with nothing free. No link's price is below 1."""


class Load(NamedTuple):
    """A reading of one step of a route: a link, or all the links that a call took inside a group."""

    free: int
    """On the fullest link."""
    price: int
    """About how likely a call taken now is to crowd out a later one, as a share of `FULL_PRICE`. Links add up."""
    usual_price: int
    """The same at the mean load of the last few turnovers."""
    turnover: int
    """How long bandwidth stays reserved, and so how fast this reading ages. At least 1."""
    hops: int = 1


Loads = tuple[Load, ...]
"""One for each step in turn, from the sender's on. It ends early where the call did."""


def in_series(loads: Sequence[Load], further_hops: int = 0) -> Load:
    """Consecutive steps as one, which ages as the dearest does. `further_hops` are of steps with no reading."""
    free, prices, usual_prices, _, hops = zip(*loads, strict=True)
    price, usual_price, length = (min(sum(each), UNLIMITED) for each in (prices, usual_prices, (*hops, further_hops)))
    return Load(min(free), price, usual_price, max(loads, key=lambda load: load.price).turnover, length)
